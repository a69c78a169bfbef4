import { apply, defineProperty, getPrototypeOf, isObject, type AnyFunction } from '../../intrinsics.js';
import { ignore, isPromise, isThenable, waitFor } from './promises.js';

const { create } = Object;
const RESUMPTIONS = ['next', 'return', 'throw'] as const;

export function isIterator(value: unknown): value is object {
  return isObject(value) && typeof (value as Iterator<unknown>).next === 'function';
}

/** An iterator of the same type, each of whose steps runs through `around`. */
export function interceptSteps(iterator: object, around: (step: () => unknown) => unknown): object {
  const outer = create(getPrototypeOf(iterator)) as object;
  const expose = (key: PropertyKey, value: AnyFunction): unknown =>
    defineProperty(outer, key, { value, writable: true, configurable: true });
  for (let index = 0; index < RESUMPTIONS.length; index++) {
    const key = RESUMPTIONS[index]!;
    const resume = (iterator as Record<string, AnyFunction | undefined>)[key];
    if (resume) expose(key, (...args) => around(() => apply(resume, iterator, args)));
  }
  return outer;
}

/** Calls one of the two, once, when the iteration ends, throws or is broken off. `onError` must rethrow. */
export function whenIterated(
  iterator: object,
  onEnd: (value: unknown) => unknown,
  onError: (error: unknown) => unknown,
): object {
  let ended = false;
  const stepped = (result: unknown): unknown => {
    const { done, value } = result as IteratorResult<unknown, unknown>;
    if (ended || !done) return result;
    ended = true;
    const waiting = onEnd(value);
    return isThenable(waiting) ? waitFor(waiting, () => result) : result;
  };
  const failed = (error: unknown): unknown => {
    if (ended) throw error;
    ended = true;
    return onError(error);
  };
  return interceptSteps(iterator, (step) => {
    let result: unknown;
    try {
      result = step();
    } catch (error) {
      return failed(error);
    }
    return isPromise(result) ? waitFor(result, stepped, failed) : stepped(result);
  });
}

/** Turns a promise of an async iterator into the iterator, whose first step waits for it or rejects. */
export function iterateLater(promise: Promise<unknown>): AsyncGenerator<unknown, unknown, unknown> {
  // The caller meets a rejection by iterating, which may be some time from now.
  void waitFor(promise, undefined, ignore);
  const generator = (async function* (): AsyncGenerator<unknown, void, unknown> {})();
  let opened: Record<string, AnyFunction | undefined> | undefined;
  const outer = create(getPrototypeOf(generator)) as typeof generator;
  for (let index = 0; index < RESUMPTIONS.length; index++) {
    const key = RESUMPTIONS[index]!;
    const value = (...args: unknown[]): unknown =>
      waitFor(promise, (iterable) => {
        const iterator = (opened ??= open(iterable));
        return apply(iterator[key] ?? generator[key], iterator[key] ? iterator : generator, args);
      });
    defineProperty(outer, key, { value, writable: true, configurable: true });
  }
  return outer;
}

function open(iterable: unknown): Record<string, AnyFunction | undefined> {
  const source = iterable as Partial<AsyncIterable<unknown>> & Iterable<unknown>;
  return (source[Symbol.asyncIterator]?.() ?? source[Symbol.iterator]()) as never;
}
