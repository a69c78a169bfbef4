/** Writes the entries for calls to one logger. */

import type { JoinPoint, ProceedingJoinPoint } from 'heddle';
import { observe } from '../calls/observe.js';
import { hasMethod } from '../options.js';
import { LoggedCall } from './logged-call.js';
import type { IsSecret } from './secrets.js';

type Level = 'trace' | 'debug' | 'info' | 'warn' | 'error';
export type Sink = Record<Level, (entry: unknown, message?: string) => unknown> & {
  isLevelEnabled?(level: string): boolean;
};

interface Settings {
  readonly level: Level;
  readonly showsArgs: boolean;
  readonly showsResult: boolean;
  readonly isSecret: IsSecret;
  readonly safely: (write: () => unknown) => unknown;
}

/** What ends a line or steers a terminal. JSON escapes only some of these. */
const CONTROL = /[\p{Cc}\u2028\u2029]/gu;

export function logCalls(logger: Sink, settings: Settings): (jp: ProceedingJoinPoint) => unknown {
  const { level, showsArgs, showsResult, isSecret, safely } = settings;
  const send = senderFor(logger);
  const isEnabled = (at: Level): boolean => {
    try {
      return logger.isLevelEnabled?.(at) !== false;
    } catch {
      return true;
    }
  };
  const write = (at: Level, { signature }: JoinPoint, event: string, details: () => object): void =>
    void safely(() => send(at, event, signature, details()));

  return (jp) => {
    const call = new LoggedCall(jp, isSecret, showsArgs);
    if (isEnabled(level)) write(level, jp, 'enter', () => call.args());
    const start = performance.now();
    return observe(jp.proceed, {
      returned(value) {
        if (!isEnabled(level)) return;
        write(level, jp, 'exit', () => ({ ...since(start), ...(showsResult && { result: call.result(value) }) }));
      },
      threw(error) {
        if (!isEnabled('error')) return;
        write('error', jp, 'error', () => ({ ...since(start), ...call.args(), error: call.error(error) }));
      },
    });
  };
}

/** Each kind of logger takes its fields and its message in another way. */
function senderFor(logger: Sink): (at: Level, event: string, method: string, details: object) => unknown {
  if (!hasMethod(logger, 'child')) {
    return (at, event, method, details) => logger[at](oneLine(`${event} ${method} ${JSON.stringify(details)}`));
  }
  const takesOneObject = 'transports' in logger;
  return (at, event, method, details) => {
    const [fields, message] = [{ event, method, ...details }, oneLine(`${event} ${method}`)];
    return takesOneObject ? logger[at]({ ...fields, message }) : logger[at](fields, message);
  };
}

function since(start: number): object {
  return { durationMs: Math.round((performance.now() - start) * 1000) / 1000 };
}

function oneLine(text: string): string {
  return text.replace(CONTROL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
