/** What a chain does with whatever its advice and its method return or throw. Both kinds of chain share these rules. */

import { HeddleError } from '../../errors.js';
import type { Call, ProceedingCall } from './call.js';
import type { Chain } from './chain.js';
import { internally, type AnyFunction } from '../../intrinsics.js';
import { isIterator, whenIterated } from './iteration.js';
import type { Interceptor } from './interceptor.js';
import { ignore, isThenable, resolved, waitFor } from './promises.js';
import { whenSettled } from './settlement.js';

export type ChainStep = (jp: Call) => unknown;
/** Calls an interceptor's advice, with the result or the error if its kind takes one. */
export type Invoke = (jp: Call | ProceedingCall, value?: unknown) => unknown;

export function invokerOf({ advice: { fn, key, kind }, instanceOf }: Interceptor): Invoke {
  if (!instanceOf) return fn;
  const instance = instanceOf as (target: unknown) => Record<PropertyKey, AnyFunction>;
  return kind === 'afterReturning' || kind === 'afterThrowing'
    ? (jp, value) => instance(jp.target)[key!]!(jp, value)
    : (jp) => instance(jp.target)[key!]!(jp);
}

export function asyncAdviceError({ advice }: Interceptor, signature: string, kind: string, cause: string): HeddleError {
  const fix =
    kind === 'set' || kind === 'new'
      ? 'Nothing can wait for a write or a construction, so make the advice synchronous.'
      : 'Declare the method async and compile to ES2017 or later, or give the advice { async: true }, so that callers get a promise.';
  return new HeddleError('ERR_ASYNC_ADVICE', `${advice.name} ${cause}, but ${signature} is not asynchronous. ${fix}`);
}

/** Whether what a before advice returned keeps the call from going straight on. */
export function interrupts(answer: unknown): boolean {
  return answer === false || isThenable(answer);
}

/** Goes on from a before advice that returned something. */
export function afterBefore(answer: unknown, interceptor: Interceptor, jp: Call, next: ChainStep): unknown {
  if (answer === false) throw returnedFalse(interceptor, jp);
  if (!isThenable(answer)) return next(jp);
  if (!jp.facts.isAsync) throw cannotWait(answer, interceptor, jp);
  return waitFor(answer, (value) => {
    if (value === false) throw returnedFalse(interceptor, jp);
    return next(jp);
  });
}

/** Goes on from an after-advice that returned something, once the method has returned. */
export function afterAfter(
  answer: unknown,
  interceptor: Interceptor,
  jp: Call,
  result: unknown,
  mayWait: boolean,
): unknown {
  if (!isThenable(answer)) return result;
  if (!mayWait) throw cannotWait(answer, interceptor, jp);
  return waitFor(answer, () => result);
}

/** Runs an after-advice for a method that threw, and throws that again. */
export function onThrow(invoke: Invoke, interceptor: Interceptor, jp: Call, error: unknown, mayWait: boolean): unknown {
  const { kind } = interceptor.advice;
  const answer = kind === 'after' ? invoke(jp) : kind === 'afterThrowing' ? invoke(jp, error) : undefined;
  if (!isThenable(answer)) throw error;
  if (mayWait) {
    return waitFor(answer, () => {
      throw error;
    });
  }
  void waitFor(answer, undefined, ignore);
  throw error;
}

/** Runs an after-advice for a method that gave a result. */
export function onValue(
  invoke: Invoke,
  interceptor: Interceptor,
  jp: Call,
  result: unknown,
  mayWait: boolean,
): unknown {
  const answer = answerTo(invoke, interceptor, jp, result);
  return answer === undefined ? result : afterAfter(answer, interceptor, jp, result, mayWait);
}

function answerTo(invoke: Invoke, { advice: { kind } }: Interceptor, jp: Call, result: unknown): unknown {
  return kind === 'after' ? invoke(jp) : kind === 'afterReturning' ? invoke(jp, result) : undefined;
}

/** Runs an after-advice once the method's promise has settled. */
export function onPromise(
  invoke: Invoke,
  interceptor: Interceptor,
  jp: Call,
  promise: Promise<unknown>,
  chain: Chain,
): unknown {
  const failed = (error: unknown): unknown => onThrow(invoke, interceptor, jp, error, true);
  if (chain.generator) return waitFor(promise, (value) => onIterator(invoke, interceptor, jp, value, chain), failed);
  const wait = hasPlainPromises(chain) ? waitFor : whenSettled;
  return wait(promise, (value) => onValue(invoke, interceptor, jp, value, true), failed);
}

/** An `async` method's promise has no extra members, unless around advice has put another in its place. */
export function hasPlainPromises({ timing, interceptors }: Chain): boolean {
  for (let index = 0; index < interceptors.length; index++) {
    const { kind, isAsyncFunction } = interceptors[index]!.advice;
    if (kind === 'around' && !isAsyncFunction) return false;
  }
  return timing === 'declared';
}

/** Runs an after-advice once a generator's iteration is over. */
export function onIterator(
  invoke: Invoke,
  interceptor: Interceptor,
  jp: Call,
  iterator: unknown,
  chain: Chain,
): unknown {
  if (!isIterator(iterator)) return onValue(invoke, interceptor, jp, iterator, jp.facts.isAsync);
  const mayWait = chain.generator === 'async';
  return whenIterated(
    iterator,
    (value) => afterAfter(answerTo(invoke, interceptor, jp, value), interceptor, jp, undefined, mayWait),
    (error) => onThrow(invoke, interceptor, jp, error, mayWait),
  );
}

/** The result of an asynchronous member, as its caller expects it. A lazy thenable is left unstarted. */
export function asPromise(result: unknown): unknown {
  return isThenable(result) ? result : resolved(result);
}

function cannotWait(answer: PromiseLike<unknown>, interceptor: Interceptor, jp: Call): HeddleError {
  void waitFor(answer, undefined, ignore);
  return internally(() => asyncAdviceError(interceptor, jp.signature, jp.kind, 'returned a promise'));
}

function returnedFalse({ advice }: Interceptor, { signature }: Call): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `${advice.name} returned false on ${signature}, so the call was stopped. Before advice returns nothing: throw to refuse.`,
  );
}
