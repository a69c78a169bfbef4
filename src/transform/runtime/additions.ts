/** Weaves each member that transformed code adds to a transformed class, before anything can call it or take it. */

import { defineProperty, getOwnPropertyDescriptor, internally, isObject, ownKeys } from '../../intrinsics.js';
import { createPrivateWeakMap } from '../../weaver/index.js';

type Listener = (side: object, key: PropertyKey) => void;

const NativeProxy = Proxy;
const { get, set } = Reflect;
const native = {
  assign: Object.assign,
  defineProperty: Object.defineProperty,
  defineProperties: Object.defineProperties,
};

const listeners = createPrivateWeakMap<Listener>();

/** `side` is a class or its prototype. */
export function listenForAdditions(side: object, listener: Listener): void {
  listeners.set(side, listener);
}

/** Gives what an assignment writes to in place of `owner`. The program never gets hold of it. */
export function adding(owner: unknown): unknown {
  const listener = listenerOf(owner);
  if (!listener) return owner;
  const side = owner as object;
  return new NativeProxy(
    {},
    {
      get: (_, key) => get(side, key) as unknown,
      set(_, key, value) {
        const isWritten = set(side, key, value);
        if (isWritten && typeof value === 'function') listener(side, key);
        return isWritten;
      },
    },
  );
}

/** Gives what to call `name` on, in place of `holder`. That is `Object`, or may have taken the function from it. */
export function definers(holder: unknown, name: keyof typeof native): unknown {
  return isObject(holder) && getOwnPropertyDescriptor(holder, name)?.value === native[name] ? DEFINERS : holder;
}

const DEFINERS = {
  assign(target: object, ...sources: unknown[]): unknown {
    const isClass = listenerOf(target) !== undefined;
    const result: unknown = native.assign(isClass ? (adding(target) as object) : target, ...sources);
    return isClass ? target : result;
  },

  defineProperty(target: object, key: PropertyKey, descriptor: PropertyDescriptor): object {
    const listener = listenerOf(target);
    if (
      !listener ||
      !isObject(descriptor) ||
      typeof (descriptor.value ?? descriptor.get ?? descriptor.set) !== 'function'
    )
      return native.defineProperty(target, key, descriptor);
    // A property is locked by default, and could not be woven then. So that comes last.
    const wasConfigurable = getOwnPropertyDescriptor(target, key)?.configurable;
    const locks = wasConfigurable !== false && !(descriptor.configurable ?? wasConfigurable);
    const unlocked = { __proto__: descriptor, configurable: true };
    native.defineProperty(target, key, locks ? unlocked : descriptor);
    listener(target, typeof key === 'symbol' ? key : String(key));
    if (locks) defineProperty(target, key, { configurable: false });
    return target;
  },

  defineProperties(target: object, descriptors: Record<PropertyKey, PropertyDescriptor>): object {
    if (!listenerOf(target) || !isObject(descriptors)) return native.defineProperties(target, descriptors);
    const keys = internally(() =>
      ownKeys(descriptors).filter((key) => getOwnPropertyDescriptor(descriptors, key)?.enumerable),
    );
    for (let at = 0; at < keys.length; at++) DEFINERS.defineProperty(target, keys[at]!, descriptors[keys[at]!]!);
    return target;
  },
};

function listenerOf(value: unknown): Listener | undefined {
  return isObject(value) ? listeners.get(value) : undefined;
}
