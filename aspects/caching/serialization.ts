/**
 * Writes a result as text for a store, so that what is read back cannot be told from it. JSON alone would turn a Date
 * into a string, and a structured clone would drop symbol keys and give a dictionary a prototype.
 */

import { dataKind, dataProperty, DEEPEST, NotData, type DataKind } from '../calls/data.js';
import { fromBase64, toBase64 } from '../runtime/host.js';

/** What JSON can hold stands for itself. An array is a tag and its parts. */
type Node = string | number | boolean | null | Node[];
/** A property's key, its value, and its attributes if they are not the usual ones. */
type Property = [key: Node, value: Node, attributes?: number];

/** An entry that starts with anything else is a miss. */
const FORMAT = 'v2:';
const WRITABLE = 1;
const ENUMERABLE = 2;
const CONFIGURABLE = 4;
const USUAL = 7;

/** Throws `NotData` for a value that would not come back the same. */
export function serialize(value: unknown): string {
  return FORMAT + JSON.stringify(write(value, new Map(), 0));
}

/** Throws for text that `serialize` did not write. */
export function deserialize(text: string): unknown {
  if (!text.startsWith(FORMAT)) throw new Error('The entry has another format.');
  return read(JSON.parse(text.slice(FORMAT.length)) as Node, []);
}

/** `seen` numbers the objects, so that a part which is shared is written once and stays shared. */
function write(value: unknown, seen: Map<object, number>, depth: number): Node {
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return value;
    case 'number':
      if (Object.is(value, -0)) return ['number', '-0'];
      return Number.isFinite(value) ? value : ['number', String(value)];
    case 'bigint':
      return ['bigint', String(value)];
    case 'undefined':
      return ['undefined'];
    case 'symbol': {
      const name = Symbol.keyFor(value);
      if (name === undefined) throw new NotData('a symbol that is not from Symbol.for');
      return ['symbol', name];
    }
    case 'function':
      throw new NotData('a function');
    default:
      return value === null ? null : writeObject(value as object, seen, depth);
  }
}

function writeObject(object: object, seen: Map<object, number>, depth: number): Node {
  const number = seen.get(object);
  if (number !== undefined) return ['seen', number];
  if (depth === DEEPEST) throw new NotData(`a value nested over ${DEEPEST} deep`);
  seen.set(object, seen.size);
  const kind = dataKind(object);
  if (kind === 'Buffer' || kind === 'Uint8Array') return [kind, toBase64(object as Uint8Array)];
  const part = (value: unknown): Node => write(value, seen, depth + 1);
  const contents = contentsOf(object, kind).map(part);
  const properties = Reflect.ownKeys(object).map((key): Node => {
    const { value, writable, enumerable, configurable } = dataProperty(object, key);
    const attributes = (writable ? WRITABLE : 0) | (enumerable ? ENUMERABLE : 0) | (configurable ? CONFIGURABLE : 0);
    return attributes === USUAL ? [part(key), part(value)] : [part(key), part(value), attributes];
  });
  return [kind, contents, properties, Object.isExtensible(object) ? 1 : 0];
}

function contentsOf(object: object, kind: DataKind): unknown[] {
  if (kind === 'Date') return [(object as Date).getTime()];
  if (kind === 'Map') return Array.from(object as Map<unknown, unknown>).flat();
  return kind === 'Set' ? Array.from(object as Set<unknown>) : [];
}

function read(node: Node, seen: object[]): unknown {
  if (!Array.isArray(node)) return node;
  const [tag, first] = node;
  switch (tag) {
    case 'number':
      return Number(first);
    case 'bigint':
      return BigInt(first as string);
    case 'undefined':
      return undefined;
    case 'symbol':
      return Symbol.for(first as string);
    case 'seen':
      return seen[first as number];
    case 'Buffer':
    case 'Uint8Array':
      seen.push(fromBase64(first as string, tag === 'Buffer'));
      return seen.at(-1);
    default:
      return readObject(node as [DataKind, Node[], Property[], number], seen);
  }
}

function readObject(node: [DataKind, Node[], Property[], number], seen: object[]): object {
  const [kind, contents, properties, isExtensible] = node;
  const object = create(kind);
  seen.push(object);
  const items = contents.map((item) => read(item, seen));
  if (object instanceof Date) object.setTime(items[0] as number);
  if (object instanceof Set) for (const item of items) object.add(item);
  if (object instanceof Map)
    for (let index = 0; index < items.length; index += 2) object.set(items[index], items[index + 1]);
  // Defining, unlike assigning, treats `__proto__` as any other key.
  for (const [key, value, attributes = USUAL] of properties) {
    Object.defineProperty(object, read(key, seen) as PropertyKey, {
      value: read(value, seen),
      writable: (attributes & WRITABLE) !== 0,
      enumerable: (attributes & ENUMERABLE) !== 0,
      configurable: (attributes & CONFIGURABLE) !== 0,
    });
  }
  return isExtensible ? object : Object.preventExtensions(object);
}

function create(kind: DataKind): object {
  switch (kind) {
    case 'Object':
      return {};
    case 'Dictionary':
      return Object.create(null) as object;
    case 'Array':
      return [];
    case 'Date':
      return new Date(0);
    case 'Set':
      return new Set();
    case 'Map':
      return new Map();
    default:
      throw new Error('The entry is damaged.');
  }
}
