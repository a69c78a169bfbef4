/**
 * Lets a subclass take a class's place. Other libraries' decorators have recorded the class, and find it again by
 * inheritance. The members move to the subclass, since scanners read one prototype only. The original keeps copies,
 * for code that a compiler has left pointing at it.
 */

import { isRoot, registerReplacement, unwrapClass } from '../../advice/lineage.js';
import { inheritsFrom } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { copyMetadata } from '../core/copy-function.js';
import { targetOf } from '../core/target.js';
import type { WeaveTransaction } from '../core/transaction.js';
import { declarationsOf } from '../source/declarations.js';

/** For each side of a subclass, the keys that the original has a copy of. */
const copied = new WeakMap<object, Set<PropertyKey>>();

export function replaceClass(type: Class, subclass: Class, transaction: WeaveTransaction): void {
  const [original, prototype] = [type.prototype, subclass.prototype] as [object, object];
  if (isRoot(Reflect.getPrototypeOf(original) ?? Object.prototype)) {
    // Asked for its superclass, a base class must still answer Object.
    const between = Object.create(original, {
      constructor: { value: Object, writable: true, configurable: true },
    }) as object;
    registerReplacement(between, original);
    Reflect.setPrototypeOf(prototype, between);
  }
  if (!Object.hasOwn(type, Symbol.hasInstance) && type[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance]) {
    const value = function (this: Class, candidate: unknown): boolean {
      return inheritsFrom(candidate, this === subclass ? original : (this.prototype as object));
    };
    Reflect.defineProperty(type, Symbol.hasInstance, { value, configurable: true });
  }
  const fields = declarationsOf(type).members.map(({ name }) => name);
  for (const [from, to] of [
    [type, subclass],
    [original, prototype],
  ] as const) {
    registerReplacement(to, from, true);
    targetOf(from)!.object = to;
    copied.set(to, new Set());
    for (const key of [undefined, ...Reflect.ownKeys(from), ...fields]) copyMetadata(from, to, key);
    takeFromOriginal(to);
    updateOriginal(to, transaction);
    if (!Object.isExtensible(from)) Object.preventExtensions(to);
  }
}

/** Moves over what is new on the original. A compiler may define static fields there after the decorators have run. */
export function takeFromOriginal(side: object): void {
  const keys = copied.get(side);
  for (const key of keys ? memberKeys(unwrapClass(side)) : []) {
    if (keys!.has(key) || Object.hasOwn(side, key)) continue;
    Reflect.defineProperty(side, key, Reflect.getOwnPropertyDescriptor(unwrapClass(side), key)!);
  }
}

/** Gives the original the same members. Its statics read and write the subclass's, so that there is one set. */
export function updateOriginal(side: object, transaction: WeaveTransaction): void {
  const keys = copied.get(side);
  if (!keys) return;
  const own = memberKeys(side);
  for (const key of keys) if (!own.includes(key)) transaction.define(unwrapClass(side), key, undefined);
  for (const key of own) {
    const descriptor = Reflect.getOwnPropertyDescriptor(side, key)!;
    const forwarding = {
      get: (): unknown => (Object.hasOwn(side, key) ? Reflect.get(side, key) : undefined),
      set: (value: unknown) => void ((side as Record<PropertyKey, unknown>)[key] = value),
      enumerable: descriptor.enumerable!,
      configurable: true,
    };
    transaction.define(
      unwrapClass(side),
      key,
      typeof side === 'function' && 'value' in descriptor ? forwarding : descriptor,
    );
    keys.add(key);
  }
}

function memberKeys(side: object): PropertyKey[] {
  const fixed =
    typeof side === 'function'
      ? ['prototype', 'name', 'length', 'arguments', 'caller', Symbol.hasInstance]
      : ['constructor'];
  return Reflect.ownKeys(side).filter((key) => !fixed.includes(key));
}
