import { Advise, around, type Advice, type JoinPoint, type MemberDecoration } from 'heddle';
import { observe } from './calls/observe.js';
import { bystander } from './calls/warnings.js';
import { LoggedCall } from './logging/logged-call.js';
import { secretNames } from './logging/secrets.js';
import { badOptions, declare, flag, hasMethod, having, oneOf, rule, type CommonOptions } from './options.js';
import { types } from './runtime/types.js';

/**
 * A pino or winston logger, or `console`. One that has `child`, as pino's does, is called with fields and a message, and
 * winston's with one object that holds both. Any other is called with one line of text.
 */
export interface Logger {
  /** Gets entries and exits, unless `level` names another method. */
  info(entry: unknown, message?: string): unknown;
  /** Gets failures. */
  error(entry: unknown, message?: string): unknown;
}

/** The options of {@link log}. */
export interface LogOptions extends CommonOptions {
  /** The default is `console`. */
  readonly logger?: Logger | undefined;
  /** The level of entries and exits. The default is `info`. Failures are always at `error`. */
  readonly level?: 'trace' | 'debug' | 'info' | 'warn' | undefined;
  /** Whether to log arguments. The default is `true`. */
  readonly args?: boolean | undefined;
  /** Whether to log results. The default is `false`, as a result has no name to tell that it is secret. */
  readonly result?: boolean | undefined;
  /** More names of parameters and properties to redact, besides passwords, tokens and credentials. */
  readonly redact?: readonly (string | RegExp)[] | undefined;
}

type Level = NonNullable<LogOptions['level']> | 'error';
type Sink = Record<Level, Logger['info']> & { isLevelEnabled?(level: string): boolean };

/** What ends a line or steers a terminal. JSON escapes only some of these. */
const CONTROL = /[\p{Cc}\u2028\u2029]/gu;

/** Logs each call's entry and its exit or error, without secrets. The default order is -300. */
export function log(options: LogOptions = {}): Advice {
  const settings = declare('log', options, {
    order: -300,
    takes: {
      logger: having('a logger with info and error, such as pino() or console', 'info', 'error'),
      level: oneOf('trace', 'debug', 'info', 'warn'),
      args: flag,
      result: flag,
      redact: rule(
        'an array of names and RegExps',
        (value) => Array.isArray(value) && value.every((each) => typeof each === 'string' || types().isRegExp(each)),
      ),
    },
  });
  const { level = 'info', args: showsArgs = true, result: showsResult = false } = options;
  const logger = (options.logger ?? console) as Sink;
  if (!hasMethod(logger, level)) throw badOptions(`The logger of log has no method ${level}. Choose another level.`);
  const isSecret = secretNames(options.redact ?? []);
  const send = senderFor(logger);
  const safely = bystander('The logger of log');

  const isEnabled = (at: Level): boolean => {
    try {
      return logger.isLevelEnabled?.(at) !== false;
    } catch {
      return true;
    }
  };
  const write = (at: Level, { signature }: JoinPoint, event: string, details: () => object): void =>
    void safely(() => send(at, event, signature, details()));

  return around(
    options.pointcut,
    (jp) => {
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
    },
    settings,
  );
}

/** {@link log} on one method. */
export function Log(options?: LogOptions): MemberDecoration {
  return Advise(log(options));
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
