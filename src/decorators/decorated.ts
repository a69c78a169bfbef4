/** Reads the arguments of a decorator, in either convention, into one shape. */

import '../polyfills.js';
import { notesFor, notesOf, shareNotes, type ClassNotes } from '../advice/class-notes.js';
import type { AnyFunction } from '../intrinsics.js';
import { HeddleError } from '../errors.js';
import type { Class } from '../pointcut/member.js';
import { methodBehind } from '../weaver/core/method-accessor.js';
import { factsOf, recordFacts } from '../weaver/source/facts.js';
import { classWithoutMetadata, memberWithoutMetadata } from './without-metadata.js';

/** A decorator for classes, under `experimentalDecorators` and standard decorators alike. */
export type ClassDecoration = <Type extends Class>(type: Type, context?: { readonly kind: 'class' }) => Type | void;

/** A decorator for methods and accessors, under `experimentalDecorators` and standard decorators alike. */
export interface MemberDecoration {
  /** As a standard decorator. */
  (value: unknown, context: { readonly kind: 'method' | 'getter' | 'setter' | 'accessor' }): void;
  /** Under `experimentalDecorators`. */
  (owner: object, key: string | symbol, descriptor: object): void;
}

export interface DecoratedClass {
  readonly on: 'class';
  readonly type: Class;
  readonly notes: ClassNotes;
  /** Set if the class does not have its static fields yet, as under standard decorators. Runs `finish` once it does. */
  readonly whenDefined?: (finish: () => void) => void;
}

export interface DecoratedMember {
  readonly on: 'method' | 'accessor' | 'field';
  readonly key: PropertyKey;
  readonly isStatic: boolean;
  readonly isPrivate: boolean;
  readonly notes: ClassNotes;
  readonly functions: { readonly value?: AnyFunction; readonly get?: AnyFunction; readonly set?: AnyFunction };
  /** What the decorator must return to put other functions in their place. */
  replacement(functions: DecoratedMember['functions']): unknown;
  /** Only a legacy decorator is told its class, and only a standard one has a context. */
  readonly owner?: object;
  readonly type?: Class;
  readonly context?: ClassMemberDecoratorContext;
  /** Whether this is the class that declares the member. */
  readonly belongsTo: (type: Class) => boolean;
}

export function decoratedBy(decorator: string, args: readonly unknown[]): DecoratedClass | DecoratedMember {
  const [first, second, third] = args;
  if (typeof second === 'object' && second !== null) return standard(decorator, first, second as DecoratorContext);
  const isObject = typeof first === 'function' || (typeof first === 'object' && first !== null);
  if (!isObject || typeof third === 'number' || (second === undefined && typeof first !== 'function')) {
    throw new HeddleError(
      'ERR_ASPECT',
      `${decorator} cannot go on a parameter, or be called by hand like this. Put it on a class or a member.`,
    );
  }
  if (second !== undefined) return legacyMember(first, second as PropertyKey, third as PropertyDescriptor | undefined);
  return { on: 'class', type: first as Class, notes: notesFor(first) };
}

export function classDecoratedBy(decorator: string, args: readonly unknown[]): DecoratedClass {
  const decorated = decoratedBy(decorator, args);
  if (decorated.on === 'class') return decorated;
  const fix = decorator === '@Weave' ? 'Move it there, or use @Advise for one member.' : 'Move it there.';
  throw new HeddleError('ERR_ASPECT', `${decorator} is on ${String(decorated.key)}, but goes on a class. ${fix}`);
}

/** Catches `@Marker` written without its parentheses, which would otherwise do nothing. */
export function requireParentheses(decorator: string, args: readonly unknown[]): void {
  const context = args[1] as Partial<DecoratorContext> | null | undefined;
  const isLegacy = args.length === 3 && (typeof context === 'string' || typeof context === 'symbol');
  if (isLegacy || typeof context?.addInitializer === 'function') throw needsParentheses(decorator);
}

export function needsParentheses(decorator: string): HeddleError {
  return new HeddleError('ERR_ASPECT', `${decorator} needs its parentheses. Write ${decorator}(…).`);
}

function legacyMember(owner: object, key: PropertyKey, descriptor: PropertyDescriptor | undefined): DecoratedMember {
  const isStatic = typeof owner === 'function';
  const type = (isStatic ? owner : owner.constructor) as Class;
  const behind = descriptor && methodBehind(owner, key, descriptor);
  const functions = functionsIn(behind ?? descriptor ?? {});
  const on = functions.value ? 'method' : (functions.get ?? functions.set) ? 'accessor' : 'field';
  const replacement = (replaced: DecoratedMember['functions']): unknown => ({
    ...descriptor,
    ...(behind?.accessor.describe(replaced.value!) ?? replaced),
  });
  return { on, key, isStatic, isPrivate: false, ...notesUnder(type), functions, replacement, owner, type };
}

function standard(decorator: string, value: unknown, context: DecoratorContext): DecoratedClass | DecoratedMember {
  const metadata = context.metadata as object | undefined;
  if (context.kind === 'class') {
    const type = value as Class;
    if (metadata) shareNotes(type, metadata);
    const notes = metadata ? notesFor(metadata) : classWithoutMetadata(type);
    // A bundler may have renamed the class, but not this.
    if (context.name && context.name !== type.name && !factsOf(type)?.name) recordFacts(type, { name: context.name });
    return { on: 'class', type, notes, whenDefined: (finish) => context.addInitializer(finish) };
  }
  const shape = shapeOf(value, context.kind);
  const notes = metadata ? notesUnder(metadata) : memberWithoutMetadata(decorator, context, shape.functions);
  return { key: context.name, isStatic: context.static, isPrivate: context.private, context, ...shape, ...notes };
}

function shapeOf(
  value: unknown,
  kind: ClassMemberDecoratorContext['kind'],
): Pick<DecoratedMember, 'on' | 'functions' | 'replacement'> {
  if (kind === 'field') return { on: 'field', functions: {}, replacement: () => undefined };
  if (kind === 'accessor')
    return { on: 'accessor', functions: functionsIn(value as object), replacement: (functions) => functions };
  const slot = ({ method: 'value', getter: 'get', setter: 'set' } as const)[kind];
  const on = slot === 'value' ? 'method' : 'accessor';
  return { on, functions: { [slot]: value }, replacement: (functions) => functions[slot] };
}

function notesUnder(owner: object): Pick<DecoratedMember, 'notes' | 'belongsTo'> {
  const notes = notesFor(owner);
  return { notes, belongsTo: (type) => notesOf(type) === notes };
}

function functionsIn(descriptor: object): DecoratedMember['functions'] {
  const slots = ['value', 'get', 'set'].map((slot): [string, unknown] => [slot, Reflect.get(descriptor, slot)]);
  return Object.fromEntries(slots.filter(([, fn]) => typeof fn === 'function'));
}
