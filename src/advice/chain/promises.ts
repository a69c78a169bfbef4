import { apply, defineProperty, getOwnPropertyDescriptor, getPrototypeOf } from '../../intrinsics.js';
import { internally, isObject, ownKeys, type AnyFunction } from '../../intrinsics.js';

type Handler = ((value: unknown) => unknown) | undefined;

// The global may have been replaced by a library, but what an async function returns has not.
const NativePromise = (async (): Promise<void> => {})().constructor as PromiseConstructor;
const nativePrototype: object = NativePromise.prototype;
const nativeThen = Reflect.get(nativePrototype, 'then') as AnyFunction;
const STANDARD_MEMBERS: readonly PropertyKey[] = ['constructor', 'then', 'catch', 'finally'];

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

/** Makes the extra members of a method's promise, such as `cancel`, work on the promise that the caller gets instead. */
export function keepExtras(original: Promise<unknown>, derived: Promise<unknown>): Promise<unknown> {
  const isPlain = getPrototypeOf(original) === nativePrototype;
  if (isPlain && ownKeys(original).length === 0) return derived;
  internally(() => {
    let owner: object | null = original;
    for (; owner && !isPromisePrototype(owner); owner = getPrototypeOf(owner)) {
      for (const key of ownKeys(owner)) {
        // Node keeps each promise's async context under symbols, which the derived promise has of its own.
        if (STANDARD_MEMBERS.includes(key) || getOwnPropertyDescriptor(derived, key)) continue;
        forward(original, derived, key, owner === original && getOwnPropertyDescriptor(owner, key)!.enumerable!);
      }
    }
    if (isPlain) return;
    // It stays an instance of the subclass, whose `then` may need state that only the original has.
    for (const key of STANDARD_MEMBERS) defineProperty(derived, key, getOwnPropertyDescriptor(nativePrototype, key)!);
    Reflect.setPrototypeOf(derived, getPrototypeOf(original));
  });
  return derived;
}

function isPromisePrototype(object: object): boolean {
  const parent = getPrototypeOf(object);
  return parent === null || getPrototypeOf(parent) === null;
}

function forward(original: object, derived: object, key: PropertyKey, enumerable: boolean): void {
  defineProperty(derived, key, {
    enumerable,
    configurable: true,
    get(): unknown {
      const value: unknown = Reflect.get(original, key);
      if (typeof value !== 'function') return value;
      return (...args: unknown[]): unknown => {
        const result: unknown = apply(value, original, args);
        return result === original ? derived : result;
      };
    },
    set: (value: unknown) => void Reflect.set(original, key, value),
  });
}
