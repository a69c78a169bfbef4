import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Advise, around, HeddleError } from 'heddle';
import type { Advice, JoinPoint, MemberDecoration, ProceedingJoinPoint } from 'heddle';
import { keepExtras } from 'heddle/internal/promises';
import { CallError, type ValidationIssue } from './call-error.js';
import { ignore, isPromise, messageOf, isThenable } from './calls/results.js';
import { badOptions, declare, hasMethod, rule, type CommonOptions } from './options.js';

/** The options of {@link validate}. Give `args`, `result` or both. */
export interface ValidateOptions extends CommonOptions {
  /** Schemas by position, where `undefined` or `null` skips an argument, or by parameter name. */
  readonly args?:
    readonly (StandardSchemaV1 | undefined | null)[] | Readonly<Record<string, StandardSchemaV1>> | undefined;
  /** The schema of the result, or of the promise's value. */
  readonly result?: StandardSchemaV1 | undefined;
}

type Verdict = StandardSchemaV1.Result<unknown>;

const MOST_ISSUES_SHOWN = 5;

/**
 * Checks arguments and results against Standard Schemas, such as zod's and valibot's, and fails with
 * `ERR_INVALID_ARGUMENTS` or `ERR_INVALID_RESULT`. The schemas' output is what goes on, so their defaults and
 * transforms apply. The default order is 100.
 */
export function validate(options: ValidateOptions): Advice {
  const settings = declare('validate', options, {
    order: 100,
    takes: {
      args: rule('Standard Schemas, in an array by position or in an object by parameter name', isSchemaList),
      result: rule('a Standard Schema, such as one from zod or valibot', isSchema),
    },
  });
  const { args = [], result } = options;
  const schemas = Object.entries(args).filter((entry): entry is [string, StandardSchemaV1] => isSchema(entry[1]));
  if (schemas.length === 0 && !result) throw badOptions('validate has nothing to check. Give it args, result or both.');
  const isPositional = Array.isArray(args);

  const proceed = (jp: ProceedingJoinPoint): unknown => {
    const returned = jp.proceed();
    if (!result) return returned;
    const check = (value: unknown, mayWait: boolean): unknown =>
      whenValidated([ask(result, value, jp, mayWait)], (verdicts) => {
        return outputsOf(verdicts, ['result'], 'ERR_INVALID_RESULT', `${jp.signature} gave an invalid result`)[0];
      });
    const checkLater = (): Promise<unknown> => Promise.resolve(returned).then((value) => check(value, true));
    if (isPromise(returned)) return keepExtras(returned, checkLater());
    return jp.isAsync && isThenable(returned) ? checkLater() : check(returned, jp.isAsync);
  };

  const advice = (jp: ProceedingJoinPoint): unknown => {
    const positions = schemas.map(([key]) => (isPositional ? Number(key) : positionOf(key, jp)));
    const answers = schemas.map(([, schema], index) => ask(schema, jp.args[positions[index]!], jp, jp.isAsync));
    return whenValidated(answers, (verdicts) => {
      const { paramNames } = jp;
      const names = positions.map((position) => paramNames[position] ?? `arg${position}`);
      const outputs = outputsOf(verdicts, names, 'ERR_INVALID_ARGUMENTS', `${jp.signature} got invalid arguments`);
      positions.forEach((position, index) => {
        // An argument that was left out stays out, so that `arguments.length` is as it was.
        if (position < jp.args.length || outputs[index] !== undefined) jp.args[position] = outputs[index];
      });
      return proceed(jp);
    });
  };
  return around(options.pointcut, advice, settings);
}

/** {@link validate} on one method. */
export function Validate(options: ValidateOptions): MemberDecoration {
  return Advise(validate(options));
}

function isSchema(value: unknown): boolean {
  return hasMethod((value as Partial<StandardSchemaV1> | null | undefined)?.['~standard'], 'validate');
}

function isSchemaList(value: unknown): boolean {
  if (Array.isArray(value)) return value.every((item) => item === undefined || item === null || isSchema(item));
  return typeof value === 'object' && value !== null && !isSchema(value) && Object.values(value).every(isSchema);
}

function positionOf(name: string, { paramNames, signature }: JoinPoint): number {
  const position = paramNames.indexOf(name);
  if (position >= 0) return position;
  throw new HeddleError(
    'ERR_ASPECT',
    `validate has a schema for ${name}, but the parameters of ${signature} are (${paramNames.map((each) => each ?? '…').join(', ')}). Fix the name, or give args as an array, which a minifier cannot break.`,
  );
}

/** A schema shows only by its answer whether it is asynchronous. */
function ask(schema: StandardSchemaV1, value: unknown, jp: JoinPoint, mayWait: boolean): Verdict | Promise<Verdict> {
  const answer = schema['~standard'].validate(value);
  if (!isThenable(answer)) return answer;
  const promise = Promise.resolve(answer);
  // Nothing waits for it if the call fails here, or at a later schema.
  promise.catch(ignore);
  if (mayWait) return promise;
  rethrowFromCheck(schema, value);
  throw new HeddleError(
    'ERR_ASYNC_ADVICE',
    `A schema of validate returned a promise, because it is asynchronous or one of its checks threw, but ${jp.signature} is not asynchronous. Declare the method async, or give validate { async: true }, so that callers get a promise.`,
  );
}

/** zod turns what a check throws into a rejected promise. Its own synchronous method gives the error itself. */
function rethrowFromCheck(schema: StandardSchemaV1, value: unknown): void {
  try {
    (schema as { safeParse?(value: unknown): unknown }).safeParse?.(value);
  } catch (error) {
    if (!/synchronous parse/i.test(messageOf(error))) throw error;
  }
}

function whenValidated(
  answers: readonly (Verdict | Promise<Verdict>)[],
  next: (verdicts: readonly Verdict[]) => unknown,
): unknown {
  if (!answers.some(isThenable)) return next(answers as Verdict[]);
  return Promise.all(answers.map((answer) => Promise.resolve(answer))).then(next);
}

function outputsOf(
  verdicts: readonly Verdict[],
  names: readonly string[],
  code: 'ERR_INVALID_ARGUMENTS' | 'ERR_INVALID_RESULT',
  problem: string,
): unknown[] {
  if (verdicts.every((verdict) => !verdict.issues)) return verdicts.map(({ value }) => value);
  const issues = verdicts.flatMap((verdict, index) =>
    // A library's lists may be subclasses of Array, whose `map` builds something else.
    Array.from(verdict.issues ?? [], ({ path = [], message }): ValidationIssue => {
      const steps = Array.from(path, (step) => (typeof step === 'object' ? step.key : step));
      return { path: [names[index]!, ...steps], message };
    }),
  );
  const shown = issues
    .slice(0, MOST_ISSUES_SHOWN)
    .map(({ path, message }) => `${path.map(String).join('.')}: ${message}`);
  if (issues.length > shown.length) shown.push(`and ${issues.length - shown.length} more`);
  throw new CallError(code, `${problem}. ${shown.join('; ')}`, { issues });
}
