/** Writes values as strings, so that two values have the same string only if no method could tell them apart by value. */

import { HeddleError, type JoinPoint } from 'heddle';
import type { KeyFunction } from '../options.js';
import { digest, randomId, toBase64 } from '../runtime/host.js';
import { dataKind, dataProperty, DEEPEST, NotData, type DataKind } from './data.js';

/** A longer key is kept as its digest. */
export const LONGEST_PLAIN = 256;
/** The most characters of an object's key. A part that is shared counts each time that it is reached. */
const LONGEST = 16_000_000;
const identities = new WeakMap<object, string>();

class TooLong extends Error {}

/** Random, so that it is unique in a store that other processes share too. */
export function identityOf(thing: object | symbol): string {
  let identity = identities.get(thing as object);
  if (identity === undefined) identities.set(thing as object, (identity = randomId()));
  return identity;
}

/** The key of a value, never long. A value that is not data, or is too big, is an error that ends with `fix`. */
export function keyOf(value: unknown, aspect: string, jp: JoinPoint, fix: string): string {
  try {
    const key = typeof value === 'object' && value !== null ? new KeyWriter().write(value) : primitiveKey(value);
    return key.length > LONGEST_PLAIN ? `#${digest(key)}` : key;
  } catch (error) {
    const problem = `${aspect} cannot key a call of ${jp.signature} by`;
    if (error instanceof NotData) throw new HeddleError('ERR_ASPECT', `${problem} ${error.message}. ${fix}`);
    if (!(error instanceof TooLong)) throw error;
    throw new HeddleError('ERR_LIMIT', `${problem} a value of over ${LONGEST} characters when written out. ${fix}`);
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

function primitiveKey(value: unknown): string {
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
    default:
      return Object.is(value, -0) ? '-0' : String(value);
  }
}

/** Writes one key. Processes find each other's entries in a store by this text, so its form must not change. */
class KeyWriter {
  /** Each object is written once. One that is being written has `undefined` here. */
  readonly #written = new Map<object, string | undefined>();
  #depth = 0;
  #length = 0;

  write(value: unknown): string {
    const before = this.#length;
    const key = typeof value === 'object' && value !== null ? this.#object(value) : primitiveKey(value);
    this.#length = before + key.length;
    if (this.#length > LONGEST) throw new TooLong();
    return key;
  }

  #object(object: object): string {
    const known = this.#written.get(object);
    if (known !== undefined) return known;
    if (this.#written.has(object)) throw new NotData('a value that contains itself');
    if (this.#depth === DEEPEST) throw new NotData(`a value nested over ${DEEPEST} deep`);
    const kind = dataKind(object);
    if (kind === 'Buffer' || kind === 'Uint8Array') return `${kind}(${toBase64(object as Uint8Array)})`;
    this.#written.set(object, undefined);
    this.#depth++;
    const contents = this.#contents(object, kind);
    const properties = Reflect.ownKeys(object).map(
      (name) => `${this.write(name)}:${this.write(dataProperty(object, name).value)}`,
    );
    this.#depth--;
    const key = `${contents}{${properties.join()}}`;
    this.#written.set(object, key);
    return key;
  }

  /** What an object holds apart from its properties. */
  #contents(object: object, kind: DataKind): string {
    if (kind === 'Date') return `Date(${(object as Date).getTime()})`;
    if (kind !== 'Set' && kind !== 'Map') return kind === 'Array' ? kind : '';
    const items = Array.from(object as Iterable<unknown>);
    return `${kind}(${(kind === 'Map' ? items.flat() : items).map((item) => this.write(item)).join()})`;
  }
}
