import type { AnnotationKey, Class } from '../pointcut/member.js';
import { notesOf, type Annotations, type ClassNotes } from './class-notes.js';
import { otherCopies, thisCopy } from './copies.js';
import { lineageOf, sideOf } from './lineage.js';

/** A member of a class. With no key, the class itself. */
export interface AnnotatedPlace {
  readonly key?: PropertyKey;
  readonly isStatic?: boolean;
}

/** What `annotationsOf` has worked out. Any new annotation empties it. */
let known = new WeakMap<AnnotatedPlace, Annotations>();

/** The annotated methods and accessors. A mixin helper copies them to a class that does not inherit from theirs. */
let byFunction: WeakMap<object, { readonly key: PropertyKey; readonly annotations: Annotations }> | undefined;

export function annotate(
  notes: ClassNotes,
  place: AnnotatedPlace & { readonly functions?: object },
  annotation: AnnotationKey,
  value: unknown,
): void {
  const byMember = place.isStatic ? notes.staticAnnotations : notes.instanceAnnotations;
  if (place.key !== undefined && !byMember.has(place.key)) byMember.set(place.key, new Map());
  (place.key === undefined ? notes.annotations : byMember.get(place.key)!).set(annotation, value);
  for (const fn of Object.values(place.functions ?? {}) as object[])
    (byFunction ??= new WeakMap()).set(fn, { key: place.key!, annotations: byMember.get(place.key!)! });
  known = new WeakMap();
}

export function copyAnnotations(from: object, to: object): void {
  const found = byFunction?.get(from);
  if (found) byFunction!.set(to, found);
}

/** The nearest value of each annotation: on the member, on what it overrides, then on the class. */
export function annotationsOf(type: Class, member: Required<AnnotatedPlace>, declared?: object): Annotations {
  let values = known.get(member);
  if (!values) {
    const onFunction = annotationsOfFunction(declared, member.key) ?? [];
    values = new Map([...annotationsAlong(type, {}), ...onFunction, ...annotationsAlong(type, member)]);
    known.set(member, values);
  }
  return values;
}

/** The annotations of one place in a class and in its ancestors, the nearest last. Any copy of Heddle may have made them. */
export function annotationsAlong(
  type: Class,
  { key, isStatic }: AnnotatedPlace,
): (readonly [AnnotationKey, unknown])[] {
  const copies = [thisCopy, ...otherCopies()];
  return lineageOf(type)
    .reverse()
    .flatMap((each) => copies.flatMap((copy) => [...(copy.annotationsOn?.(each, key, isStatic) ?? [])]));
}

thisCopy.annotationsOn = (type, key, isStatic) => {
  const notes = notesOf(type);
  if (key === undefined) return notes?.annotations ?? [];
  return notes?.[isStatic ? 'staticAnnotations' : 'instanceAnnotations'].get(key) ?? mixedIn(type, key, isStatic) ?? [];
};

function mixedIn(type: Class, key: PropertyKey, isStatic: boolean | undefined): Annotations | undefined {
  if (!byFunction) return undefined;
  const { value, get, set } = (Reflect.getOwnPropertyDescriptor(sideOf(type, isStatic), key) ?? {}) as Record<
    string,
    object
  >;
  return annotationsOfFunction(value ?? get ?? set, key);
}

function annotationsOfFunction(fn: object | undefined, key: PropertyKey): Annotations | undefined {
  const found = fn && byFunction?.get(fn);
  return found?.key === key ? found.annotations : undefined;
}
