import { Advise, around, type Advice, type JoinPoint, type MemberDecoration } from 'heddle';
import { observe } from './calls/observe.js';
import { bystander } from './calls/warnings.js';
import { secretNames, type IsSecret } from './logging/secrets.js';
import { Snapshot } from './logging/snapshot.js';
import { badOptions, declare, flag, hasMethod, having, oneOf, rule, type CommonOptions } from './options.js';
import { types } from './runtime/types.js';

/**
 * A pino logger, or `console`. One that has `child`, as pino's does, is called with fields and a message. Any other is
 * called with one line of text.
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
  const isStructured = hasMethod(logger, 'child');
  const safely = bystander('The logger of log');

  const write = (at: Level, { signature }: JoinPoint, event: string, details: () => object): void =>
    void safely(() => {
      if (logger.isLevelEnabled?.(at) === false) return undefined;
      const message = `${event} ${signature}`;
      return isStructured
        ? logger[at]({ event, method: signature, ...details() }, oneLine(message))
        : logger[at](oneLine(`${message} ${JSON.stringify(details())}`));
    });

  return around(
    options.pointcut,
    (jp) => {
      const snapshot = new Snapshot(isSecret);
      let taken: { args?: unknown } | undefined;
      const args = (): object => {
        // Hidden arguments are read too, since an error may quote their secrets.
        taken ??= { args: snapshot.take(byName(jp, isSecret, snapshot)) };
        return showsArgs ? taken : {};
      };
      write(level, jp, 'enter', args);
      const start = performance.now();
      const elapsed = (): object => ({ durationMs: Math.round((performance.now() - start) * 1000) / 1000 });
      const shown = (value: unknown): unknown => (isSecret(jp.name) ? snapshot.hide(value) : snapshot.take(value));
      return observe(jp.proceed, {
        returned: (value) =>
          write(level, jp, 'exit', () => ({ ...elapsed(), ...(showsResult && { result: shown(value) }) })),
        threw: (error) => write('error', jp, 'error', () => ({ ...elapsed(), ...args(), error: snapshot.take(error) })),
      });
    },
    settings,
  );
}

/** {@link log} on one method. */
export function Log(options?: LogOptions): MemberDecoration {
  return Advise(log(options));
}

function byName({ args, paramNames, name }: JoinPoint, isSecret: IsSecret, snapshot: Snapshot): object {
  // The lone argument of `setPassword(value)` is named by its member, and further ones by a rest parameter.
  const isLoneSecret = args.length === 1 && isSecret(name);
  const isRestSecret = args.length > paramNames.length && isSecret(paramNames.at(-1) ?? '');
  return Object.fromEntries(
    args.map((value, index) => {
      const isHidden = isLoneSecret || (isRestSecret && index >= paramNames.length);
      return [paramNames[index] ?? `arg${index}`, isHidden ? snapshot.hide(value) : value];
    }),
  );
}

function oneLine(text: string): string {
  return text.replace(CONTROL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
