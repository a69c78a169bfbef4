/**
 * Which classes an object belongs to. `deep` puts a replacement in a class's place. The engine knows both as one class:
 * its records are kept under the original, and its members are read and written where the program sees them.
 */

import { isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/member.js';

const originals = new WeakMap<object, object>();
const owners = new WeakMap<object, Class>();
const replacements = new WeakMap<object, object>();

/** Makes `replacement` count as `original`. With `replaces`, the members are on the replacement from now on. */
export function registerReplacement(replacement: object, original: object, replaces = false): void {
  originals.set(replacement, original);
  if (replaces) replacements.set(original, replacement);
}

/** The class, or the prototype, behind a replacement. Anything else is itself. */
export function unwrapClass<Value extends object>(value: Value): Value {
  return (originals.get(value) as Value | undefined) ?? value;
}

/** A class or a prototype as the program sees it: its replacement, if a decorator has made one. */
export function visible<Value extends object>(value: Value): Value {
  const original = unwrapClass(value);
  return (replacements.get(original) as Value | undefined) ?? original;
}

/** The object that has a class's static members, or its instance members. */
export function sideOf(type: Class, isStatic = false): object {
  return visible(isStatic ? type : ((type.prototype as object | undefined) ?? {}));
}

/** The class that an object is the prototype of. Runs no getter. */
export function classWithPrototype(prototype: object): Class | undefined {
  const original = unwrapClass(prototype);
  const given: unknown = Object.getOwnPropertyDescriptor(original, 'constructor')?.value;
  const type = typeof given === 'function' ? unwrapClass(given as Class) : undefined;
  return type?.prototype === original ? type : (owners.get(original) ?? type);
}

/** Notes the prototypes of a class and its ancestors, whose `constructor` may be missing, or overwritten by a mixin helper. */
export function learnClass(given: Class): void {
  for (let at: unknown = given; typeof at === 'function'; at = Reflect.getPrototypeOf(unwrapClass(at))) {
    const type = unwrapClass(at as Class);
    const prototype: unknown = type.prototype;
    if (isObject(prototype) && !owners.has(prototype)) owners.set(prototype, type);
  }
}

/** The classes that an object is an instance or the prototype of, the most derived first, leaving out `Object`. */
export function classesOf(object: object | null): Class[] {
  const types: Class[] = [];
  for (let at = object; at !== null;) {
    const next = Object.getPrototypeOf(at) as object | null;
    const type = classWithPrototype(at);
    if (type && type !== types.at(-1) && (next !== null || type.name !== 'Object')) types.push(type);
    at = next;
  }
  return types;
}

/** A class and its ancestors. */
export function lineageOf(given: Class): Class[] {
  const type = unwrapClass(given);
  learnClass(type);
  const ancestors = classesOf((type.prototype as object | undefined) ?? null);
  return ancestors[0] === type ? ancestors : [type, ...ancestors];
}

/** What an object inherits from, the nearest first, up to but not including `Object.prototype` or `Function.prototype`. */
export function parentsOf(object: object): object[] {
  const parents: object[] = [];
  for (let at = Reflect.getPrototypeOf(unwrapClass(object)); at && !isRoot(at);) {
    parents.push(visible(at));
    at = Reflect.getPrototypeOf(unwrapClass(at));
  }
  return parents;
}

/** Whether this is `Object.prototype` or `Function.prototype`, of any realm. */
export function isRoot(object: object): boolean {
  if (object === Object.prototype || object === Function.prototype) return true;
  const parent = Reflect.getPrototypeOf(object);
  if (typeof object !== 'function') return parent === null && Object.hasOwn(object, 'propertyIsEnumerable');
  return typeof parent === 'object' && Object.hasOwn(object, 'bind') && !Object.hasOwn(object, 'prototype');
}
