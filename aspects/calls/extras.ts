/** Carries the extra members of a method's promise, such as `cancel`, over to the promise that the caller gets. */

import { ignore } from './results.js';

const STANDARD: readonly PropertyKey[] = ['constructor', 'then', 'catch', 'finally'];

export function hasExtras(promise: Promise<unknown>): boolean {
  // Node keeps the async context under symbols, which every promise then has.
  const plain = Promise.resolve();
  return isSubclassed(promise) || Reflect.ownKeys(promise).some((key) => !Object.hasOwn(plain, key));
}

/** `derived` must be a new, plain promise. The members still act on `original`. */
export function withExtras(original: Promise<unknown>, derived: Promise<unknown>): Promise<unknown> {
  for (let owner: object = original; !isPromisePrototype(owner); owner = Reflect.getPrototypeOf(owner)!) {
    for (const key of Reflect.ownKeys(owner)) {
      if (!STANDARD.includes(key) && !Object.hasOwn(derived, key)) forward(original, derived, key);
    }
  }
  if (!isSubclassed(original)) return derived;
  // It stays an instance of the subclass, whose `then` may need state that only the original has.
  for (const key of STANDARD) {
    Reflect.defineProperty(derived, key, { value: Reflect.get(derived, key), writable: true, configurable: true });
  }
  Reflect.setPrototypeOf(derived, Reflect.getPrototypeOf(original));
  return derived;
}

function isSubclassed(promise: Promise<unknown>): boolean {
  return !isPromisePrototype(Reflect.getPrototypeOf(promise)!);
}

/** Of any realm. */
function isPromisePrototype(object: object): boolean {
  const parent = Reflect.getPrototypeOf(object);
  return parent === null || Reflect.getPrototypeOf(parent) === null;
}

function forward(original: object, derived: object, key: PropertyKey): void {
  Reflect.defineProperty(derived, key, {
    enumerable: Object.prototype.propertyIsEnumerable.call(original, key),
    configurable: true,
    get(): unknown {
      const member: unknown = Reflect.get(original, key);
      if (typeof member !== 'function') return member;
      return (...args: unknown[]): unknown => {
        // The caller may now hear of a failure through what this member gives, and never look at `derived`.
        void Promise.prototype.then.call(derived, undefined, ignore);
        const result: unknown = Reflect.apply(member, original, args);
        return result === original ? derived : result;
      };
    },
    set: (value: unknown) => void Reflect.set(original, key, value),
  });
}
