import { Advise, around, type Advice, type MemberDecoration } from 'heddle';
import { bystander } from './calls/warnings.js';
import { injecting, ObjectOption, type Injected } from './injected.js';
import { logCalls, type Sink } from './logging/log-calls.js';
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
  readonly logger?: Logger | Injected | undefined;
  /** The level of entries and exits. The default is `info`. Failures are always at `error`. */
  readonly level?: 'trace' | 'debug' | 'info' | 'warn' | undefined;
  /** Whether to log arguments. The default is `true`. */
  readonly args?: boolean | undefined;
  /** Whether to log results. The default is `false`, as a result has no name to tell that it is secret. */
  readonly result?: boolean | undefined;
  /** More names of parameters and properties to redact, besides passwords, tokens and credentials. */
  readonly redact?: readonly (string | RegExp)[] | undefined;
}

/** Logs each call's entry and its exit or error, without secrets. The default order is -300. */
export function log(options: LogOptions = {}): Advice {
  const loggers = new ObjectOption<Logger>(
    'log',
    'logger',
    having('a logger with info and error, such as pino() or console', 'info', 'error'),
  );
  const settings = declare('log', options, {
    order: -300,
    takes: {
      logger: loggers.rule,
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
  const isSecret = secretNames(options.redact ?? []);
  const safely = bystander('The logger of log');
  const adviceFor = loggers.use(options.logger ?? console, (logger) => {
    if (!hasMethod(logger, level)) throw badOptions(`The logger of log has no method ${level}. Choose another level.`);
    return logCalls(logger as Sink, { level, showsArgs, showsResult, isSecret, safely });
  });
  return injecting(
    around(options.pointcut, (jp) => adviceFor(jp.target)(jp), settings),
    options.logger,
  );
}

/** {@link log} on one method. */
export function Log(options?: LogOptions): MemberDecoration {
  return Advise(log(options));
}
