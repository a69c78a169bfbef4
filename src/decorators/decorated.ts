/** Reads the arguments of a decorator, in either convention, into one shape. */

import '../polyfills.js';
import { notesFor, shareNotes, type ClassNotes } from '../advice/class-notes.js';
import type { AnyFunction } from '../intrinsics.js';
import { HeddleError } from '../errors.js';
import type { Class } from '../pointcut/member.js';
import { methodBehind } from '../weaver/core/method-accessor.js';
import { factsOf, recordFacts } from '../weaver/source/facts.js';

/** A decorator for classes, under `experimentalDecorators` and standard decorators alike. */
export type ClassDecoration = <Type extends Class>(type: Type, context?: { readonly kind: 'class' }) => Type | void;

/** A decorator for methods and accessors, under `experimentalDecorators` and standard decorators alike. */
export interface MemberDecoration {
  (value: unknown, context: { readonly kind: 'method' | 'getter' | 'setter' | 'accessor' }): void;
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

/** Catches `@Marker` written without its brackets, which would otherwise do nothing. */
export function requireBrackets(decorator: string, args: readonly unknown[]): void {
  const context = args[1] as Partial<DecoratorContext> | null | undefined;
  const isLegacy = args.length === 3 && (typeof context === 'string' || typeof context === 'symbol');
  if (isLegacy || typeof context?.addInitializer === 'function') {
    throw new HeddleError('ERR_ASPECT', `${decorator} needs its brackets. Write ${decorator}(…).`);
  }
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
  return { on, key, isStatic, isPrivate: false, notes: notesFor(type), functions, replacement, owner, type };
}

function standard(decorator: string, value: unknown, context: DecoratorContext): DecoratedClass | DecoratedMember {
  const metadata = context.metadata as object | undefined;
  if (!metadata) {
    throw new HeddleError(
      'ERR_ASPECT',
      `${decorator} was given no context.metadata. Compile with TypeScript 5.2 or later, with experimentalDecorators, or with decorators of version 2023-05 or later.`,
    );
  }
  if (context.kind === 'class') {
    const type = value as Class;
    shareNotes(type, metadata);
    // A bundler may have renamed the class, but not this.
    if (context.name && context.name !== type.name && !factsOf(type)?.name) recordFacts(type, { name: context.name });
    return { on: 'class', type, notes: notesFor(metadata), whenDefined: (finish) => context.addInitializer(finish) };
  }
  const member = {
    key: context.name,
    isStatic: context.static,
    isPrivate: context.private,
    notes: notesFor(metadata),
    context,
  };
  if (context.kind === 'field') return { ...member, on: 'field', functions: {}, replacement: () => undefined };
  if (context.kind === 'accessor') {
    return {
      ...member,
      on: 'accessor',
      functions: functionsIn(value as object),
      replacement: (functions) => functions,
    };
  }
  const slot = ({ method: 'value', getter: 'get', setter: 'set' } as const)[context.kind];
  const on = slot === 'value' ? 'method' : 'accessor';
  return { ...member, on, functions: { [slot]: value }, replacement: (functions) => functions[slot] };
}

function functionsIn(descriptor: object): DecoratedMember['functions'] {
  const slots = ['value', 'get', 'set'].map((slot): [string, unknown] => [slot, Reflect.get(descriptor, slot)]);
  return Object.fromEntries(slots.filter(([, fn]) => typeof fn === 'function'));
}
