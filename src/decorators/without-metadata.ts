/**
 * Standard decorators from before `context.metadata`, as TypeScript 5.0 and 5.1 compile them. A member's decorator then has
 * no way to its class. So its notes are kept under the member's function, for the class that turns out to have that function.
 * Notes that no class can be shown to own are an error, since advice would be skipped.
 */

import { annotate } from '../advice/annotations.js';
import { ClassNotes, collectNotesWith, notesFor, notesOf } from '../advice/class-notes.js';
import { classesOf, lineageOf, sideOf } from '../advice/lineage.js';
import { HeddleError } from '../errors.js';
import { internally } from '../intrinsics.js';
import type { Class } from '../pointcut/member.js';
import { shadowOf } from '../weaver/core/shadow.js';

interface Place {
  readonly key: PropertyKey;
  readonly isStatic: boolean;
}

/** What decorators have said about one member. */
interface Member extends Place {
  readonly decorator: string;
  readonly notes: ClassNotes;
  /** Its place among all decorated members, since advice runs in the order that it is written. */
  readonly index: number;
  /** A mixin may have copied its function to other classes. */
  readonly classes: WeakSet<Class>;
}

const byFunction = new WeakMap<object, Member[]>();
/** The members that no class has been found to have. */
const unclaimed = new Set<Member>();
const collected = new WeakSet<Class>();
let count = 0;

export function classWithoutMetadata(type: Class): ClassNotes {
  const notes = notesFor(type);
  for (const each of lineageOf(type)) notesOf(each);
  for (const each of lineageOf(type)) refuseLostAdvice(each);
  return notes;
}

export function memberWithoutMetadata(
  decorator: string,
  context: ClassMemberDecoratorContext,
  functions: object,
): { readonly notes: ClassNotes; readonly belongsTo: (type: Class) => boolean } {
  if (context.private || context.kind === 'field')
    throw needsMetadata(decorator, context.name, context.private ? 'is private' : 'is a field');
  const place = { key: context.name, isStatic: context.static };
  const member = membersWith(functions, place)[0] ?? addMember(decorator, place, functions, context);
  const has = (type: Class): boolean => (notesOf(type), member.classes.has(type));
  return { notes: member.notes, belongsTo: (type) => lineageOf(type).findLast(has) === type };
}

function addMember(decorator: string, place: Place, functions: object, context: ClassMemberDecoratorContext): Member {
  const member = { ...place, decorator, notes: new ClassNotes(), index: count++, classes: new WeakSet<Class>() };
  for (const fn of declaredIn(functions)) byFunction.set(fn, [...(byFunction.get(fn) ?? []), member]);
  unclaimed.add(member);
  collectNotesWith(collect);
  context.addInitializer(function (this: unknown) {
    if (!unclaimed.has(member)) return;
    internally(() => requireClass(member, place.isStatic ? [this as Class] : classesOf(this as object)));
  });
  return member;
}

/** The functions of a descriptor as they were before any advice. */
function declaredIn(descriptor: object): object[] {
  const functions = Object.values(descriptor).filter((value): value is object => typeof value === 'function');
  return functions.map((fn) => shadowOf(fn)?.member.declared ?? fn);
}

function membersWith(descriptor: object, { key, isStatic }: Place): Member[] {
  const members = new Set(declaredIn(descriptor).flatMap((fn) => byFunction.get(fn) ?? []));
  return [...members].filter((member) => member.key === key && member.isStatic === isStatic);
}

function descriptorAt(type: Class, { key, isStatic }: Place): object | undefined {
  return Reflect.getOwnPropertyDescriptor(sideOf(type, isStatic), key);
}

function collect(type: Class): void {
  if (collected.has(type)) return;
  // An aspect's subclass needs no decorator of its own.
  if (lineageOf(type).some((each) => each !== type && notesOf(each)?.aspect)) refuseLostAdvice(type);
  collected.add(type);
  const places = [false, true].flatMap((isStatic) =>
    Reflect.ownKeys(sideOf(type, isStatic)).map((key) => ({ key, isStatic })),
  );
  const members = places.flatMap((place) => membersWith(descriptorAt(type, place) ?? {}, place));
  for (const member of members.sort((a, b) => a.index - b.index)) claim(member, type);
}

function claim(member: Member, type: Class): void {
  unclaimed.delete(member);
  member.classes.add(type);
  notesFor(type).adviceMethods.push(...member.notes.adviceMethods);
  for (const [annotation, value] of annotationsOn(member)) annotate(notesFor(type), member, annotation, value);
}

function annotationsOn({ notes, key, isStatic }: Member): ClassNotes['annotations'] {
  return notes[isStatic ? 'staticAnnotations' : 'instanceAnnotations'].get(key) ?? new Map<never, never>();
}

/** Runs once the member's class is known to be one of these, and before the member can be called. */
function requireClass(member: Member, types: readonly Class[]): void {
  for (const type of types) notesOf(type);
  if (!unclaimed.has(member)) return;
  // Notes would come too late now. @Advise leaves none, and only wants the name of its class.
  const hasNotes = member.notes.adviceMethods.length + annotationsOn(member).size > 0;
  const owners = types.filter((type) => descriptorAt(type, member));
  if (hasNotes || owners.length !== 1) throw replaced(member);
  claim(member, owners[0]!);
}

/** An aspect may never be constructed, so this cannot wait for `requireClass`. */
function refuseLostAdvice(type: Class): void {
  for (const member of unclaimed) {
    const descriptor = member.notes.adviceMethods.length > 0 && descriptorAt(type, member);
    if (descriptor && membersWith(descriptor, member).length === 0) throw replaced(member);
  }
}

function replaced({ decorator, key }: Member): HeddleError {
  return needsMetadata(decorator, key, 'has been replaced, as by a decorator above it');
}

function needsMetadata(decorator: string, key: PropertyKey, reason: string): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `${decorator} needs context.metadata on ${String(key)}, which ${reason}. ` +
      'Compile with TypeScript 5.2 or later, with experimentalDecorators, or with decorators of version 2023-05 or later.',
  );
}
