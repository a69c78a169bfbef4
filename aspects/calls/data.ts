/** Says what counts as data: values that can be compared, and copied, with nothing hidden left behind. */

import { isBuffer } from '../runtime/host.js';
import { types } from '../runtime/types.js';

export const DEEPEST = 200;

export type DataKind = 'Object' | 'Dictionary' | 'Array' | 'Date' | 'Set' | 'Map' | 'Buffer' | 'Uint8Array';

/** Its message names the part of a value that is not data. */
export class NotData extends Error {}

/** A dictionary is an object with no prototype. A subclass may hold more than can be seen, so it is refused. */
export function dataKind(object: object): DataKind {
  const prototype = Reflect.getPrototypeOf(object);
  if (prototype === null) return 'Dictionary';
  if (isRoot(prototype)) return 'Object';
  if (isBuffer(object)) return 'Buffer';
  if (prototype === Uint8Array.prototype) return 'Uint8Array';
  if (isRoot(Reflect.getPrototypeOf(prototype))) {
    if (Array.isArray(object)) return 'Array';
    if (types().isDate(object)) return 'Date';
    if (types().isSet(object)) return 'Set';
    if (types().isMap(object)) return 'Map';
  }
  throw new NotData(`an instance of ${(object.constructor as { name?: string } | undefined)?.name || 'a class'}`);
}

/** An own property, read without running any getter. */
export function dataProperty(object: object, key: PropertyKey): TypedPropertyDescriptor<unknown> {
  const descriptor = Reflect.getOwnPropertyDescriptor(object, key)!;
  if ('value' in descriptor) return descriptor;
  throw new NotData(`an object with the accessor ${String(key)}`);
}

/** Whether this is `Object.prototype`, of any realm. */
function isRoot(prototype: object | null): boolean {
  return prototype !== null && Reflect.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf');
}
