import { apply, getPrototypeOf, internally, isObject, type AnyFunction } from '../../intrinsics.js';

type Handler = ((value: unknown) => unknown) | undefined;

// The global may have been replaced by a library, but what an async function returns has not.
export const NativePromise = (async (): Promise<void> => {})().constructor as PromiseConstructor;
export const nativePrototype: object = NativePromise.prototype;
export const nativeThen = Reflect.get(nativePrototype, 'then') as AnyFunction;

export const resolved = NativePromise.resolve.bind(NativePromise) as (value: unknown) => Promise<unknown>;
export const rejected = NativePromise.reject.bind(NativePromise) as (error: unknown) => Promise<never>;

export function ignore(): void {}

/**
 * Whether a value is a native promise, of any realm. It never calls a `then` that could start a lazy query. It marks
 * another realm's promise as handled, so ask only of one that will be waited for.
 */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  try {
    if (value instanceof NativePromise) return true;
    if (value instanceof Object || (value as Promise<unknown>)[Symbol.toStringTag] !== 'Promise') return false;
    // This throws for anything that only calls itself a promise.
    apply(nativeThen, value, [ignore, ignore]);
    return true;
  } catch {
    return false;
  }
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** Waits for any thenable, and gives a plain native promise. */
export function waitFor(thenable: PromiseLike<unknown>, onValue: Handler, onError?: Handler): Promise<unknown> {
  const promise =
    getPrototypeOf(thenable) === nativePrototype
      ? thenable
      : new NativePromise((resolve, reject) => void internally(() => thenable.then(resolve, reject)));
  return apply(nativeThen, promise, [onValue, onError]) as Promise<unknown>;
}
