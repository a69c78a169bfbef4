/** Deep equality as Jest and Vitest users know it, but never taking two things for equal because it cannot see inside them. */

import { arrayBufferEquality, equals, iterableEquality, type Tester } from '@jest/expect-utils';
import { types } from 'node:util';
import { isObject, isPlainObject } from '../intrinsics.js';

const unique = new WeakSet<object>();
const TESTERS: Tester[] = [byIdentity, byLength, asErrors, iterableEquality, arrayBufferEquality];
/** These have no properties, but `equals` knows how to read them. */
const READABLE = /^\[object (Date|RegExp|URL|String|Number|Boolean|ArrayBuffer|DataView)\]$/;

export function isEqual(expected: unknown, actual: unknown): boolean {
  if (!isObject(expected)) return Object.is(expected, actual);
  return isMatcher(expected) ? expected.asymmetricMatch(actual) : equals(expected, actual, TESTERS);
}

/** Asks with `in`, since an object woven with `missing(*)` seems to have every method. */
export function isMatcher(value: unknown): value is { asymmetricMatch(value: unknown): boolean } {
  return isObject(value) && 'asymmetricMatch' in value && typeof value.asymmetricMatch === 'function';
}

/** Makes the object equal to itself alone. */
export function markUnique(object: object): void {
  unique.add(object);
}

/** Whether an object keeps its state where no comparison can read it, or can read it only by using it up. */
export function isOpaque(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (unique.has(value) || types.isPromise(value)) return true;
  if (Symbol.iterator in value) return 'next' in value;
  if (isPlainObject(value) || isError(value) || 'nodeType' in value) return false;
  return Object.keys(value).length === 0 && !READABLE.test(Object.prototype.toString.call(value));
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

function byIdentity(a: unknown, b: unknown): boolean | undefined {
  if (Object.is(a, b)) return true;
  return isOpaque(a) || isOpaque(b) ? false : undefined;
}

function byLength(a: unknown, b: unknown): false | undefined {
  return Array.isArray(a) && Array.isArray(b) && a.length !== b.length ? false : undefined;
}

/** `equals` knows only the errors of its own realm, and would take any two from another for equal. */
function asErrors(a: unknown, b: unknown): boolean | undefined {
  return isError(a) && isError(b) ? a.name === b.name && a.message === b.message : undefined;
}
