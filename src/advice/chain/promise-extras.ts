/** Carries the extra members of a method's promise, such as `cancel`, over to the promise that the caller gets instead. */

import { apply, defineProperty, getOwnPropertyDescriptor, getPrototypeOf } from '../../intrinsics.js';
import { internally, ownKeys, type AnyFunction } from '../../intrinsics.js';
import { ignore, isThenable, nativePrototype, nativeThen, resolved } from './promises.js';

const NativeProxy = Proxy;
const STANDARD_MEMBERS: readonly PropertyKey[] = ['constructor', 'then', 'catch', 'finally'];

export function hasExtras(promise: Promise<unknown>): boolean {
  if (isSubclassed(promise)) return true;
  const keys = ownKeys(promise);
  if (keys.length === 0) return false;
  // Node keeps the async context under symbols, which every promise then has.
  const plain = resolved(undefined);
  for (let at = 0; at < keys.length; at++) if (!getOwnPropertyDescriptor(plain, keys[at]!)) return true;
  return false;
}

/** Whether `await` would call a `then` that a subclass has written, and so may start work that has been put off. */
export function isLazy(promise: Promise<unknown>): boolean {
  if (!isSubclassed(promise)) return false;
  const then: unknown = Reflect.get(promise, 'then');
  return then !== nativeThen && then !== Reflect.get(ownersOf(promise).at(-1)!, 'then');
}

/**
 * `derived` must be a new native promise. Its extra members act on `original`, and `call` stands around each use of
 * one. Where it has no `then` of its own, it gets the standard one.
 */
export function keepExtras(
  original: Promise<unknown>,
  derived: Promise<unknown>,
  call = (member: () => unknown): unknown => member(),
): Promise<unknown> {
  internally(() => {
    for (const key of ownersOf(original).slice(0, -1).flatMap(ownKeys)) {
      if (!STANDARD_MEMBERS.includes(key) && !Object.hasOwn(derived, key)) forward(original, derived, key, call);
    }
    if (!isSubclassed(original)) return;
    // It stays an instance of the subclass, whose `then` may need state that only the original has.
    for (const key of Object.hasOwn(derived, 'then') ? [] : STANDARD_MEMBERS) {
      defineProperty(derived, key, getOwnPropertyDescriptor(nativePrototype, key)!);
    }
    Reflect.setPrototypeOf(derived, getPrototypeOf(original));
  });
  return derived;
}

/** A promise and what it inherits from, up to and with `Promise.prototype`. */
function ownersOf(object: object): object[] {
  return isPromisePrototype(object) ? [object] : [object, ...ownersOf(getPrototypeOf(object)!)];
}

function isSubclassed(promise: Promise<unknown>): boolean {
  const prototype = getPrototypeOf(promise)!;
  return prototype !== nativePrototype && !isPromisePrototype(prototype);
}

/** Of any realm. */
function isPromisePrototype(object: object): boolean {
  const parent = getPrototypeOf(object);
  return parent === null || getPrototypeOf(parent) === null;
}

function forward(
  original: object,
  derived: Promise<unknown>,
  key: PropertyKey,
  call: (member: () => unknown) => unknown,
): void {
  // A caller who is given another promise, or passes a callback, may hear of a failure there and never look at `derived`.
  // A lazy one has the subclass's constructor, and must not be started for this.
  const markHandled = (): void => void (derived.constructor === nativePrototype.constructor && derived.catch(ignore));
  defineProperty(derived, key, {
    enumerable: getOwnPropertyDescriptor(original, key)?.enumerable ?? false,
    configurable: true,
    get(): unknown {
      let value: unknown;
      // A getter may await the original, as a method may.
      call(() => void (value = Reflect.get(original, key)));
      if (isThenable(value)) markHandled();
      if (typeof value !== 'function') return value;
      const invoke = (method: AnyFunction, _: unknown, args: unknown[]): unknown =>
        call(() => {
          const result: unknown = apply(method, original, args);
          const isAnotherWay = result !== original && typeof result === 'object' && result !== null;
          if (isAnotherWay || args.some((arg) => typeof arg === 'function')) markHandled();
          return result === original ? derived : result;
        });
      // The function may have members of its own, as in `pipe.stderr()`.
      return new NativeProxy(value as AnyFunction, { apply: invoke });
    },
    set: (value: unknown) => void Reflect.set(original, key, value),
  });
}
