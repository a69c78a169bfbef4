/** Writes values for the messages of failed expectations. */

import { inspect } from 'node:util';
import { isPlainObject } from '../intrinsics.js';
import { isError, isMatcher } from './equality.js';

const DEPTH = 3;
const MAX_LENGTH = 200;

/** One line, however large the value. */
export function format(value: unknown): string {
  const options = { depth: DEPTH, breakLength: Infinity, compact: true, maxArrayLength: 10, maxStringLength: 120 };
  const text = inspect(labelled(value, DEPTH + 1), options).replace(/\s*\n\s*/g, ' ');
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text;
}

/** A copy in which matchers print as what they accept, and errors without their stacks. */
function labelled(value: unknown, depth: number): unknown {
  if (isMatcher(value)) return label(describeMatcher(value));
  if (isError(value)) return label(`[${value.name}: ${value.message}]`);
  if (depth === 0) return value;
  if (Array.isArray(value)) return value.map((item) => labelled(item, depth - 1));
  if (!isPlainObject(value)) return value;
  const copy = {};
  for (const key of Reflect.ownKeys(value)) {
    const descriptor = Object.getOwnPropertyDescriptor(value, key)!;
    if ('value' in descriptor) descriptor.value = labelled(descriptor.value, depth - 1);
    Object.defineProperty(copy, key, descriptor);
  }
  return copy;
}

function label(text: string): object {
  return { [inspect.custom]: () => text };
}

function describeMatcher(matcher: { toAsymmetricMatcher?(): string; toString(): string }): string {
  const name = matcher.toString();
  // A runner's matcher holds what it looks for in `sample`. Its own printing may need the runner's context.
  const sample: unknown = Reflect.get(matcher, 'sample');
  if (sample !== undefined && typeof sample !== 'function') return `${name}(${format(sample)})`;
  return matcher.toAsymmetricMatcher?.() ?? (name.startsWith('[object ') ? 'a matcher' : name);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
