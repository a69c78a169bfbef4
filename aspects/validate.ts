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
type Success = StandardSchemaV1.SuccessResult<unknown>;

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
  const fixedPositions = Array.isArray(args) ? schemas.map(([key]) => Number(key)) : undefined;

  const proceed = (jp: ProceedingJoinPoint, positions: readonly number[], verdicts: readonly Verdict[]): unknown => {
    for (const verdict of verdicts) if (verdict.issues) throw invalidArguments(jp, positions, verdicts);
    for (let index = 0; index < positions.length; index++) {
      const position = positions[index]!;
      const { value } = verdicts[index] as Success;
      // An argument that was left out stays out, so that `arguments.length` is as it was.
      if (position < jp.args.length || value !== undefined) jp.args[position] = value;
    }
    return result ? checkResult(result, jp.proceed(), jp) : jp.proceed();
  };

  const advice = (jp: ProceedingJoinPoint): unknown => {
    const positions = fixedPositions ?? schemas.map(([key]) => positionOf(key, jp));
    const answers = new Array<Verdict | Promise<Verdict>>(positions.length);
    let mustWait = false;
    for (let index = 0; index < positions.length; index++) {
      const answer = (answers[index] = ask(schemas[index]![1], jp.args[positions[index]!], jp, jp.isAsync));
      mustWait ||= answer instanceof Promise;
    }
    if (!mustWait) return proceed(jp, positions, answers as Verdict[]);
    const verdicts = Promise.all(answers.map((answer) => Promise.resolve(answer)));
    return verdicts.then((given) => proceed(jp, positions, given));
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
  if (typeof (answer as Partial<Promise<Verdict>>).then !== 'function') return answer;
  // This makes it a promise of our own realm.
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

function checkResult(schema: StandardSchemaV1, returned: unknown, jp: JoinPoint): unknown {
  const outputOf = (verdict: Verdict): unknown => {
    if (!verdict.issues) return verdict.value;
    throw invalid('ERR_INVALID_RESULT', `${jp.signature} gave an invalid result`, [verdict], ['result']);
  };
  const check = (value: unknown, mayWait: boolean): unknown => {
    const answer = ask(schema, value, jp, mayWait);
    return answer instanceof Promise ? answer.then(outputOf) : outputOf(answer);
  };
  const checkLater = (): Promise<unknown> => Promise.resolve(returned).then((value) => check(value, true));
  if (isPromise(returned)) return keepExtras(returned, checkLater());
  return jp.isAsync && isThenable(returned) ? checkLater() : check(returned, jp.isAsync);
}

function invalidArguments(jp: JoinPoint, positions: readonly number[], verdicts: readonly Verdict[]): CallError {
  const names = positions.map((position) => jp.paramNames[position] ?? `arg${position}`);
  return invalid('ERR_INVALID_ARGUMENTS', `${jp.signature} got invalid arguments`, verdicts, names);
}

function invalid(
  code: 'ERR_INVALID_ARGUMENTS' | 'ERR_INVALID_RESULT',
  problem: string,
  verdicts: readonly Verdict[],
  names: readonly string[],
): CallError {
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
  return new CallError(code, `${problem}. ${shown.join('; ')}`, { issues });
}
