import { Advise, around, HeddleError } from 'heddle';
import type { Advice, JoinPoint, MemberDecoration, ProceedingJoinPoint } from 'heddle';
import { keepExtras } from 'heddle/internal/promises';
import { comesFromGuard, mayTryAgain } from './calls/failures.js';
import { ignore, isPromise, isThenable } from './calls/results.js';
import { requireCovered, whole } from './calls/whole-call.js';
import { badOptions, callback, declare, isAsyncFunction, rule, syncCallback, type CommonOptions } from './options.js';

/** The options of {@link fallback}. Give `value` or `handler`. */
export interface FallbackOptions extends CommonOptions {
  /** The result of a call that has failed. Callers share it, so they must not change it. */
  readonly value?: unknown;
  /** Makes the result of a call that has failed. What it throws goes to the caller. */
  readonly handler?: ((error: unknown, jp: JoinPoint) => unknown) | undefined;
  /**
   * Which errors to fall back on. The default is those that `retry` would retry. It is never asked about a refusal by
   * `authorize`, `validate` or Heddle.
   */
  readonly when?: ((error: unknown, jp: JoinPoint) => boolean) | undefined;
}

/**
 * Gives another result when a method fails. The default order is 150, outside `cache`, so that result is not kept.
 *
 * @example
 * ```ts
 * class Shop {
 *   @Fallback({ value: [] })
 *   async recommendations(user: string) {
 *     return (await fetch(`/recommendations/${user}`)).json();
 *   }
 * }
 * ```
 */
export function fallback(options: FallbackOptions): Advice {
  const settings = declare('fallback', options, {
    order: 150,
    takes: {
      value: rule('a result, not a function, which goes in handler', (value) => typeof value !== 'function'),
      handler: callback,
      when: syncCallback,
    },
  });
  if ('value' in options ? options.handler && options.value !== undefined : !options.handler) {
    throw badOptions('fallback needs either value or handler, such as { value: [] } or { handler: (error) => [] }.');
  }
  const { value, handler = () => value, when = mayTryAgain } = options;

  const recover = (error: unknown, jp: JoinPoint): unknown => {
    if (comesFromGuard(error) || !when(error, jp)) throw error;
    return handler(error, jp);
  };
  const advice = (jp: ProceedingJoinPoint): unknown => {
    let result: unknown;
    try {
      result = jp.proceed();
    } catch (error) {
      return requireTiming(recover(error, jp), jp, error);
    }
    if (!isThenable(result)) return requireCovered('fallback', jp, result, false);
    if (!jp.isAsync && !isPromise(result)) throw cannotStart(jp);
    const recovered = whole('fallback', jp, result).catch((error: unknown) => recover(error, jp));
    return isPromise(result) ? keepExtras(result, recovered) : recovered;
  };
  // As an async function, the advice is refused when weaving a method that cannot wait, and not at its first failure.
  return around(options.pointcut, isAsyncFunction(handler) ? async (jp) => await advice(jp) : advice, settings);
}

/** {@link fallback} on one method. */
export function Fallback(options: FallbackOptions): MemberDecoration {
  return Advise(fallback(options));
}

function requireTiming(result: unknown, { isAsync, signature }: JoinPoint, cause: unknown): unknown {
  if (isAsync || !isPromise(result)) return result;
  result.catch(ignore);
  throw new HeddleError(
    'ERR_ASYNC_ADVICE',
    `The handler of fallback returned a promise, but ${signature} is not asynchronous. Declare the method async, or give fallback { async: true }.`,
    { cause },
  );
}

function cannotStart({ signature }: JoinPoint): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `fallback cannot cover ${signature}, as it returns a thenable that may yet fail. Declare it async, or give fallback { async: true }.`,
  );
}
