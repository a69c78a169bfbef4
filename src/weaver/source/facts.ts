/** What only the source transform can tell the weaver. */

import { unwrapClass } from '../../advice/class-notes.js';
import type { AnyFunction } from '../../intrinsics.js';

export const transform = { isActive: false };

/** How a class or a function was written, before any minifier. */
export interface SourceFacts {
  readonly name?: string | undefined;
  readonly module?: string | undefined;
  readonly paramNames?: readonly (string | undefined)[] | undefined;
  readonly privateState?: readonly PrivateState[] | undefined;
  /** Whether its constructor shows each new object to the weaver. */
  readonly showsInstances?: boolean | undefined;
  /** Whether an object of this very class was built while no advice asked for fields, so that its own are out of reach. */
  readonly hasUnseenInstances?: boolean | undefined;
}

/** A private data field or accessor, which not even the transform can weave. */
export interface PrivateState {
  readonly name: string;
  readonly isStatic: boolean;
}

/** A function that transformed code calls by way of a variable, so that it can be woven though no property can change. */
export interface Cell {
  /** The public method that stands for it, if any. The cell is used only while the class still has that method. */
  readonly entry: AnyFunction | undefined;
  /** Runs the code unadvised. It has the original's `length`, and is `async` or a generator if that is. */
  readonly body: AnyFunction;
  /** While this is set, transformed code calls it instead of the body. */
  wrapper: AnyFunction | undefined;
}

const facts = new WeakMap<object, SourceFacts>();

export function recordFacts(subject: object, more: SourceFacts): void {
  facts.set(unwrapClass(subject), { ...facts.get(unwrapClass(subject)), ...more });
}

export function factsOf(subject: object | undefined): SourceFacts | undefined {
  return subject && facts.get(unwrapClass(subject));
}

export function nameOf(subject: object): string {
  const name: unknown = factsOf(subject)?.name ?? Object.getOwnPropertyDescriptor(subject, 'name')?.value;
  return typeof name === 'string' ? name : '';
}
