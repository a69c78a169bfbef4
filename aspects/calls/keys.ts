/** Writes values as strings, so that two values have the same string only if no method could tell them apart by value. */

import { createHash, randomUUID } from 'node:crypto';
import { types } from 'node:util';
import { HeddleError, type JoinPoint } from 'heddle';
import type { KeyFunction } from '../options.js';

const DEEPEST = 200;
const LONGEST = 256;
const identities = new WeakMap<WeakKey, string>();

/** Its message names the part of a value that is not data. */
export class NotData extends Error {}

/** Random, so that it is unique in a store that other processes share too. */
export function identityOf(thing: WeakKey): string {
  let identity = identities.get(thing);
  if (identity === undefined) identities.set(thing, (identity = randomUUID()));
  return identity;
}

export function digest(key: string): string {
  return createHash('sha256').update(key).digest('base64url');
}

/** The key of a value, never long. A value that is not data is an error that ends with `fix`. */
export function keyOf(value: unknown, aspect: string, jp: JoinPoint, fix: string): string {
  try {
    const key = encode(value);
    return key.length > LONGEST ? `#${digest(key)}` : key;
  } catch (error) {
    if (!(error instanceof NotData)) throw error;
    throw new HeddleError('ERR_ASPECT', `${aspect} cannot key a call of ${jp.signature} by ${error.message}. ${fix}`);
  }
}

/** Calls the user's key function. One that returns nothing would put every call under one key. */
export function chosenValue(key: KeyFunction, aspect: string, jp: JoinPoint): unknown {
  const value = key(jp);
  if (value !== undefined) return value;
  throw new HeddleError(
    'ERR_ASPECT',
    `The key of ${aspect} returned undefined for ${jp.signature}. Return a value, such as an id, or null for calls that have none.`,
  );
}

export function chosenKey(value: unknown, aspect: string, jp: JoinPoint): string {
  return keyOf(value, aspect, jp, 'Have its key return plain data, such as an id.');
}

/** Which limit or circuit a call belongs to: its key's, or else its method's. */
export function partitionOf(key: KeyFunction | undefined, aspect: string, jp: JoinPoint): string {
  return key ? chosenKey(chosenValue(key, aspect, jp), aspect, jp) : jp.signature;
}

export function encode(value: unknown, ancestors: object[] = []): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value);
    case 'bigint':
      return `${value}n`;
    case 'symbol': {
      const name = Symbol.keyFor(value);
      return `Symbol(${name === undefined ? identityOf(value) : JSON.stringify(name)})`;
    }
    case 'function':
      throw new NotData('a function');
    case 'object':
      return value === null ? 'null' : encodeObject(value, ancestors);
    default:
      return Object.is(value, -0) ? '-0' : String(value);
  }
}

function encodeObject(object: object, ancestors: object[]): string {
  if (ancestors.includes(object)) throw new NotData('a value that contains itself');
  if (ancestors.length === DEEPEST) throw new NotData(`a value nested over ${DEEPEST} deep`);
  const prototype = Reflect.getPrototypeOf(object);
  if (Buffer.isBuffer(object) || prototype === Uint8Array.prototype) {
    return `${object.constructor.name}(${Buffer.from(object as Uint8Array).toString('base64')})`;
  }
  ancestors.push(object);
  const part = (value: unknown): string => encode(value, ancestors);
  const contents = contentsOf(object, prototype, part);
  const properties = Reflect.ownKeys(object).map((key) => {
    const descriptor = Reflect.getOwnPropertyDescriptor(object, key)!;
    if (!('value' in descriptor)) throw new NotData(`an object with the accessor ${String(key)}`);
    return `${part(key)}:${part(descriptor.value)}`;
  });
  ancestors.pop();
  return `${contents}{${properties.join()}}`;
}

/** What an object holds apart from its properties. A subclass may hold more than can be seen, so it is refused. */
function contentsOf(object: object, prototype: object | null, part: (value: unknown) => string): string {
  if (prototype === null || isRoot(prototype)) return '';
  if (isRoot(Reflect.getPrototypeOf(prototype))) {
    if (Array.isArray(object)) return 'Array';
    if (types.isDate(object)) return `Date(${object.getTime()})`;
    if (types.isSet(object)) return `Set(${Array.from(object, part).join()})`;
    if (types.isMap(object)) return `Map(${Array.from(object).flat().map(part).join()})`;
  }
  throw new NotData(`an instance of ${(object.constructor as { name?: string } | undefined)?.name || 'a class'}`);
}

/** Whether this is `Object.prototype`, of any realm. */
function isRoot(prototype: object | null): boolean {
  return prototype !== null && Reflect.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf');
}
