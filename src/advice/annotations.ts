import type { AnnotationKey, Class } from '../pointcut/member.js';
import { notesOf, type Annotations, type ClassNotes } from './class-notes.js';
import { lineageOf } from './lineage.js';

/** A member of a class. With no key, the class itself. */
export interface AnnotatedPlace {
  readonly key?: PropertyKey;
  readonly isStatic?: boolean;
}

/** What `annotationsOf` has worked out. Any new annotation empties it. */
let known = new WeakMap<AnnotatedPlace, Annotations>();

export function annotate(notes: ClassNotes, place: AnnotatedPlace, annotation: AnnotationKey, value: unknown): void {
  const byMember = place.isStatic ? notes.staticAnnotations : notes.instanceAnnotations;
  if (place.key !== undefined && !byMember.has(place.key)) byMember.set(place.key, new Map());
  (place.key === undefined ? notes.annotations : byMember.get(place.key)!).set(annotation, value);
  known = new WeakMap();
}

/** The nearest value of each annotation: on the member, on what it overrides, then on the class. */
export function annotationsOf(type: Class, member: Required<AnnotatedPlace>): Annotations {
  let values = known.get(member);
  if (!values) {
    const notes = lineageOf(type).map(notesOf).reverse();
    const onMember = notes.map((own) =>
      own?.[member.isStatic ? 'staticAnnotations' : 'instanceAnnotations'].get(member.key),
    );
    values = new Map([...notes.map((own) => own?.annotations), ...onMember].flatMap((found) => [...(found ?? [])]));
    known.set(member, values);
  }
  return values;
}
