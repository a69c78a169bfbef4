import { isPlainObject } from '../intrinsics.js';
import { HeddleError } from '../errors.js';
import { REST } from './arg.js';
import { isEqual, isError, isMatcher, isOpaque } from './equality.js';
import { format } from './format.js';

/** One place where a call's arguments are not those expected. */
export interface Difference {
  readonly text: string;
  /** Up to 1 for each argument, and less for a small part of one or for text that is nearly right. */
  readonly distance: number;
}

const MAX_DEPTH = 6;

/** The arguments that an interaction expects. */
export class ArgumentList {
  readonly #fixed: readonly unknown[];
  readonly #hasRest: boolean;

  constructor(given: readonly unknown[]) {
    this.#hasRest = given.at(-1) === REST;
    this.#fixed = this.#hasRest ? given.slice(0, -1) : given;
    if (this.#fixed.some((expected) => holdsRest(expected, MAX_DEPTH))) {
      throw new HeddleError('ERR_ASPECT', 'arg.rest() must be the last argument of with(). Elsewhere, use arg.any().');
    }
  }

  accepts(args: readonly unknown[]): boolean {
    const isOfLength = this.#hasRest ? args.length >= this.#fixed.length : args.length === this.#fixed.length;
    return isOfLength && this.#fixed.every((expected, index) => isEqual(expected, args[index]));
  }

  differences(args: readonly unknown[]): Difference[] {
    const length = this.#hasRest ? this.#fixed.length : Math.max(this.#fixed.length, args.length);
    return Array.from({ length }, (_, index) => {
      const path = `args[${index}]`;
      const [expected, actual] = [this.#fixed[index], args[index]];
      if (index >= args.length)
        return [{ text: `${path}: expected ${format(expected)}, got no argument`, distance: 1 }];
      if (index >= this.#fixed.length)
        return [{ text: `${path}: expected no argument, got ${format(actual)}`, distance: 1 }];
      return compare(expected, actual, path, MAX_DEPTH);
    }).flat();
  }

  toString(): string {
    return [...this.#fixed.map(format), ...(this.#hasRest ? ['arg.rest()'] : [])].join(', ');
  }
}

function holdsRest(value: unknown, depth: number): boolean {
  if (value === REST) return true;
  if (depth === 0 || !(Array.isArray(value) || isPlainObject(value))) return false;
  return Object.values(Object.getOwnPropertyDescriptors(value)).some((part) => holdsRest(part.value, depth - 1));
}

function compare(expected: unknown, actual: unknown, path: string, depth: number): Difference[] {
  let note = '';
  try {
    if (isEqual(expected, actual)) return [];
  } catch (error) {
    note = ` (comparing them threw ${format(error)})`;
  }
  if (depth > 0 && hasParts(expected) && hasParts(actual) && Array.isArray(expected) === Array.isArray(actual)) {
    const keys = [...new Set([...Object.keys(expected), ...Object.keys(actual)])];
    const parts = keys.flatMap((key) => compare(expected[key], actual[key], pathTo(path, key), depth - 1));
    if (parts.length > 0) return parts.map(({ text, distance }) => ({ text, distance: distance / keys.length }));
  }
  const [wanted, got] = [format(expected), format(actual)];
  if (wanted === got && (typeof expected === 'function' || isOpaque(expected))) {
    note = ' (another one: these are compared by identity, unless you use arg.that)';
  }
  return [{ text: `${path}: expected ${wanted}, got ${got}${note}`, distance: distanceOf(expected, actual) }];
}

function hasParts(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null || isMatcher(value) || isOpaque(value) || isError(value))
    return false;
  return Array.isArray(value) || !(Symbol.iterator in value);
}

function pathTo(path: string, key: string): string {
  if (/^[a-z_$][\w$]*$/i.test(key)) return `${path}.${key}`;
  return `${path}[${/^\d+$/.test(key) ? key : format(key)}]`;
}

/** A value of the right type is nearer than one of another, and text is the nearer the more its two ends agree. */
function distanceOf(expected: unknown, actual: unknown): number {
  if (typeof expected !== 'string' || typeof actual !== 'string') return typeof expected === typeof actual ? 0.75 : 1;
  const shorter = Math.min(expected.length, actual.length);
  let [head, tail] = [0, 0];
  while (head < shorter && expected[head] === actual[head]) head++;
  while (head + tail < shorter && expected.at(-1 - tail) === actual.at(-1 - tail)) tail++;
  return 0.75 * (1 - (head + tail) / Math.max(expected.length, actual.length));
}
