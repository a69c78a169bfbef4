import type { AnnotationKey, Class } from '../pointcut/member.js';
import type { NamedPointcuts } from '../pointcut/named.js';
import type { Declaration } from './declaration.js';
import { classWithPrototype, learnClass, unwrapClass } from './lineage.js';

export type Annotations = Map<AnnotationKey, unknown>;

export interface AdviceMethod extends Declaration {
  readonly key: PropertyKey;
}

export interface AspectMark {
  readonly name: string | undefined;
  readonly order: number | undefined;
  readonly strict: boolean | undefined;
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

/** A member decorator may not be able to see its class, only the metadata object that the class will be given. */
const notes = new WeakMap<object, ClassNotes>();

let collect: ((type: Class) => void) | undefined;

/** Has `notesOf` first gather the notes of decorators that had no metadata object. Most programs have none. */
export function collectNotesWith(given: typeof collect): void {
  collect = given;
}

/** The notes for a class, or for its metadata object, to be written to. */
export function notesFor(owner: object): ClassNotes {
  let found = typeof owner === 'function' ? notesOf(owner as Class) : notes.get(owner);
  if (typeof owner === 'function') {
    learnClass(owner as Class);
    // A class decorator may have returned a proxy or a wrapper, whose objects know only the class behind it.
    const behind = classWithPrototype((owner.prototype as object | undefined) ?? {});
    if (!found && behind && behind !== unwrapClass(owner) && behind.prototype === unwrapClass(owner).prototype)
      notes.set(unwrapClass(owner), (found = notesFor(behind)));
  }
  if (!found) notes.set(unwrapClass(owner), (found = new ClassNotes()));
  return found;
}

export function notesOf(type: Class): ClassNotes | undefined {
  collect?.(unwrapClass(type));
  const own = notes.get(unwrapClass(type));
  if (own || Symbol.metadata === undefined) return own;
  return notes.get(Object.getOwnPropertyDescriptor(type, Symbol.metadata)?.value as object);
}

/** Joins a class to its metadata object, which it is given only after its decorators have run. */
export function shareNotes(type: Class, metadata: object): void {
  notes.set(unwrapClass(type), notesFor(metadata));
}
