/** What tools that see a program's source can tell the weaver. */

import { unwrapClass } from '../../advice/lineage.js';
import { sourceOf } from '../../intrinsics.js';

export const USE_TRANSFORM = 'Run with node --import heddle/register, or build with heddle/unplugin';

let isActive = false;

export function activateTransform(): void {
  isActive = true;
}

export function isTransformActive(): boolean {
  return isActive;
}

export type ParamNames = readonly (string | undefined)[];

export interface DeclaredFunction {
  readonly isAsync: boolean;
  readonly params: ParamNames;
}

/** One member as a class's source shows it. The name of a private one starts with `#`. */
export interface DeclaredMember {
  readonly name: string;
  readonly form: 'method' | 'get' | 'set' | 'field';
  readonly isStatic: boolean;
  /** A field has one if it starts out as a function. */
  readonly fn: DeclaredFunction | undefined;
  /** Set if a field starts out as a parameter of the constructor, or as the result of a call that may give anything. */
  readonly from?: 'parameter' | 'call';
}

/** How a class or a function was written, before any minifier. */
export interface SourceFacts {
  readonly name?: string | undefined;
  readonly module?: string | undefined;
  readonly paramNames?: ParamNames | undefined;
  /** The function that was written, where the transform has put another in its place. */
  readonly body?: object | undefined;
  readonly members?: readonly DeclaredMember[] | undefined;
  /** The abstract methods that it declares, which only its TypeScript source shows. */
  readonly abstractMethods?: readonly string[] | undefined;
  readonly privateState?: readonly PrivateState[] | undefined;
  /** Whether its constructor shows each new object to the weaver. */
  readonly showsInstances?: boolean | undefined;
  /** Whether an object of this very class was built while no advice asked for data fields, so that its own are out of reach. */
  readonly hasUnseenInstances?: boolean | undefined;
}

/** A private data field or accessor, which not even the transform can weave. */
export interface PrivateState {
  readonly name: string;
  readonly isStatic: boolean;
}

const facts = new WeakMap<object, SourceFacts>();

export function recordFacts(subject: object, more: SourceFacts): void {
  facts.set(unwrapClass(subject), { ...facts.get(unwrapClass(subject)), ...more });
}

export function factsOf(subject: object | undefined): SourceFacts | undefined {
  return subject && facts.get(unwrapClass(subject));
}

export function writtenSourceOf(fn: object): string {
  return sourceOf(factsOf(fn)?.body ?? fn);
}

export function nameOf(subject: object): string {
  const name: unknown = factsOf(subject)?.name ?? Object.getOwnPropertyDescriptor(subject, 'name')?.value;
  return typeof name === 'string' ? name : '';
}
