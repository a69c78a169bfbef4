/** Writes the entries for calls to one logger. */

import type { JoinPoint, ProceedingJoinPoint } from 'heddle';
import { observeResult, type Observer } from '../calls/observe.js';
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

type Send = (at: Level, event: string, method: string, details: object) => unknown;

interface Output extends Settings {
  readonly logger: Sink;
  readonly send: Send;
}

/** What ends a line or steers a terminal. JSON escapes only some of these. */
const CONTROL = /[\p{Cc}\u2028\u2029]/gu;

export function logCalls(logger: Sink, settings: Settings): (jp: ProceedingJoinPoint) => unknown {
  const output: Output = { ...settings, logger, send: senderFor(logger) };
  return (jp) => {
    const entries = new Entries(output, jp);
    let result: unknown;
    try {
      result = jp.proceed();
    } catch (error) {
      entries.threw(error);
      throw error;
    }
    return observeResult(result, entries);
  };
}

/** The entries of one call, of which the first is written at once. Below the level, it only reads the clock. */
class Entries implements Observer {
  readonly #output: Output;
  readonly #jp: JoinPoint;
  readonly #start: number;
  #call: LoggedCall | undefined;

  constructor(output: Output, jp: JoinPoint) {
    this.#output = output;
    this.#jp = jp;
    if (isEnabled(output.logger, output.level)) this.#enter();
    this.#start = performance.now();
  }

  returned(value: unknown): void {
    if (isEnabled(this.#output.logger, this.#output.level)) this.#exit(value);
  }

  threw(error: unknown): void {
    if (!isEnabled(this.#output.logger, 'error')) return;
    this.#write('error', 'error', (call) => ({ ...since(this.#start), ...call.args(), error: call.error(error) }));
  }

  #enter(): void {
    this.#write(this.#output.level, 'enter', (call) => call.args());
  }

  #exit(value: unknown): void {
    const { level, showsResult } = this.#output;
    this.#write(level, 'exit', (call) => ({
      ...since(this.#start),
      ...(showsResult && { result: call.result(value) }),
    }));
  }

  #write(at: Level, event: string, details: (call: LoggedCall) => object): void {
    const { isSecret, showsArgs, safely, send } = this.#output;
    const call = (this.#call ??= new LoggedCall(this.#jp, isSecret, showsArgs));
    safely(() => send(at, event, this.#jp.signature, details(call)));
  }
}

function isEnabled(logger: Sink, level: Level): boolean {
  try {
    return logger.isLevelEnabled?.(level) !== false;
  } catch {
    return true;
  }
}

/** Each kind of logger takes its fields and its message in another way. */
function senderFor(logger: Sink): Send {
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
