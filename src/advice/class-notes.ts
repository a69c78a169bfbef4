import type { AnnotationKey, Class } from '../pointcut/member.js';
import type { NamedPointcuts } from '../pointcut/named.js';
import type { Declaration } from './declaration.js';

export type Annotations = Map<AnnotationKey, unknown>;

export interface AdviceMethod extends Declaration {
  readonly key: PropertyKey;
}

export interface AspectMark {
  readonly name: string | undefined;
  readonly order: number | undefined;
  readonly pointcuts: NamedPointcuts;
}

/** What decorators have said about one class, leaving out what it inherits. */
export class ClassNotes {
  aspect: AspectMark | undefined;
  readonly adviceMethods: AdviceMethod[] = [];
  readonly annotations: Annotations = new Map();
  readonly instanceAnnotations = new Map<PropertyKey, Annotations>();
  readonly staticAnnotations = new Map<PropertyKey, Annotations>();
  hasWeave = false;
}

/** Counts the annotations made, so that what is remembered of them can tell when it is out of date. */
export const annotating = { revision: 0 };

/** A member decorator may not be able to see its class, only the metadata object that the class will be given. */
const notes = new WeakMap<object, ClassNotes>();
const realClasses = new WeakMap<object, Class>();

/** The notes for a class, or for its metadata object, to be written to. */
export function notesFor(owner: object): ClassNotes {
  let found = typeof owner === 'function' ? notesOf(owner as Class) : notes.get(owner);
  if (!found) notes.set(unwrapClass(owner), (found = new ClassNotes()));
  return found;
}

export function notesOf(type: Class): ClassNotes | undefined {
  const own = notes.get(unwrapClass(type));
  if (own || Symbol.metadata === undefined) return own;
  return notes.get(Object.getOwnPropertyDescriptor(type, Symbol.metadata)?.value as object);
}

/** Joins a class to its metadata object, which it is given only after its decorators have run. */
export function shareNotes(type: Class, metadata: object): void {
  notes.set(unwrapClass(type), notesFor(metadata));
}

export function registerStandIn(standIn: Class, type: Class): void {
  realClasses.set(standIn, type);
}

/** The class behind a stand-in. Anything else is itself. */
export function unwrapClass<Value extends object>(value: Value): Value {
  return (typeof value === 'function' && (realClasses.get(value) as Value | undefined)) || value;
}

/** The class that an object is the prototype of. Runs no getter. */
export function classWithPrototype(prototype: object): Class | undefined {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof type === 'function' ? unwrapClass(type as Class) : undefined;
}

/** The classes that an object is an instance or the prototype of, the most derived first, leaving out `Object`. */
export function classesOf(object: object | null): Class[] {
  const types: Class[] = [];
  for (let at = object; at !== null;) {
    const next = Object.getPrototypeOf(at) as object | null;
    const type = classWithPrototype(at);
    if (type && (next !== null || type.name !== 'Object')) types.push(type);
    at = next;
  }
  return types;
}

/** A class and its ancestors. */
export function lineageOf(type: Class): Class[] {
  const ancestors = classesOf((type.prototype as object | undefined) ?? null);
  return ancestors[0] === unwrapClass(type) ? ancestors : [unwrapClass(type), ...ancestors];
}
