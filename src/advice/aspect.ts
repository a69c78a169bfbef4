import { HeddleError, show } from '../errors.js';
import { Matcher } from '../pointcut/matcher.js';
import type { Class } from '../pointcut/member.js';
import { expand, type NamedPointcuts } from '../pointcut/named.js';
import type { ParsedPointcut } from '../pointcut/pointcut.js';
import { FunctionAdvice } from './advice.js';
import { AspectSet, type ConfiguredAspect } from './aspect-set.js';
import { notesOf, type AdviceMethod } from './class-notes.js';
import { classesOf, lineageOf } from './lineage.js';
import { otherCopies, thisCopy } from './copies.js';
import type { AdviceKind, Declaration } from './declaration.js';
import { functionForm, isClass, isObject, type AnyFunction } from '../intrinsics.js';
import { MemberIntroduction } from './introduction.js';

/**
 * An aspect class, an instance of one, an advice, an introduction, a loaded config, or an array of these. The type
 * cannot tell an aspect's instance from any other object, so anything else is refused at run time, with `ERR_ASPECT`.
 */
export type AspectLike = object;

/** One advice with everything settled but its place: its aspect's and config's settings are applied. */
export interface ResolvedAdvice {
  readonly declaration: Declaration;
  /** Its place in its aspect. */
  readonly index: number;
  readonly kind: AdviceKind;
  readonly name: string;
  readonly order: number;
  readonly async: boolean;
  readonly required: boolean;
  readonly strict: boolean;
  readonly isAsyncFunction: boolean;
  readonly pointcut: string | undefined;
  readonly matcher: Matcher | undefined;
  readonly fn: AnyFunction;
  /** The method's name, if this is a method of an aspect class. */
  readonly key: PropertyKey | undefined;
  readonly origin: string | undefined;
}

export interface ResolvedAspect {
  readonly name: string;
  /** The class, instance, advice or introduction that was given. */
  readonly identity: object;
  /** Names the config entry that it came by, and its place there. */
  readonly entry: string | undefined;
  /** The class to build, if a class was given. */
  readonly type: Class<object> | undefined;
  /** Outermost first. */
  readonly advice: readonly ResolvedAdvice[];
  readonly introduction: MemberIntroduction | undefined;
}

const NESTING: readonly AdviceKind[] = ['around', 'before', 'after', 'afterReturning', 'afterThrowing'];
const NONE: NamedPointcuts = new Map();

/** Each aspect is resolved once, so that every weaving shares its matchers and control flows. */
const resolved = new WeakMap<object, readonly ResolvedAspect[]>();
const resolvedClasses = new WeakMap<Class, Pick<ResolvedAspect, 'name' | 'advice'>>();

/** Flattens whatever was given as aspects. Advice may still lack a pointcut: see `requirePointcuts`. */
export function resolveAspects(given: unknown, entry?: ConfiguredAspect): readonly ResolvedAspect[] {
  if (Array.isArray(given)) return Array.from(given).flatMap((item) => resolveAspects(item, entry));
  if (!isObject(given)) throw notAnAspect(given);
  if (entry && !(given instanceof AspectSet)) return [resolveOne(given, entry)];
  let aspects = resolved.get(given);
  if (!aspects) {
    aspects = given instanceof AspectSet ? AspectSet.entriesOf(given).flatMap(resolveEntry) : [resolveOne(given)];
    resolved.set(given, aspects);
  }
  return aspects;
}

export function resolveEntry(entry: ConfiguredAspect): ResolvedAspect[] {
  return resolveAspects(entry.aspect, entry).map((aspect, index) => ({ ...aspect, entry: `${entry.id}#${index}` }));
}

export function requirePointcuts(aspects: readonly ResolvedAspect[]): void {
  for (const aspect of aspects) {
    const advice = aspect.advice.find(({ matcher }) => !matcher);
    if (!advice) continue;
    throw new HeddleError(
      'ERR_ASPECT',
      `The advice ${advice.name} has no pointcut. Give it one, here or in config, or put it on one member with @Advise.`,
    );
  }
}

export function isAspectClass(type: Class): boolean {
  return lineageOf(type).some((ancestor) => notesOf(ancestor)?.aspect);
}

export function hasAdviceMethods(type: Class): boolean {
  return lineageOf(type).some((ancestor) => notesOf(ancestor)?.adviceMethods.length);
}

/** Whether a value is one of the things that `AspectLike` lists, other than an array. */
export function isAspect(value: unknown): boolean {
  if (typeof value === 'function') return isAspectClass(value as Class);
  if (!isObject(value)) return false;
  if (value instanceof FunctionAdvice || value instanceof MemberIntroduction || value instanceof AspectSet) return true;
  return classesOf(value).some((type) => notesOf(type)?.aspect);
}

function resolveOne(given: object, entry?: ConfiguredAspect): ResolvedAspect {
  const aspect = { identity: given, entry: undefined, type: undefined, introduction: undefined };
  if (given instanceof MemberIntroduction) {
    if (entry?.pointcut) {
      throw new HeddleError(
        'ERR_ASPECT',
        `${given.name} chooses classes by its own type pattern. Remove the pointcut.`,
      );
    }
    return { ...aspect, name: given.name, advice: [], introduction: given };
  }
  if (given instanceof FunctionAdvice) {
    const name = given.declaration.options.name ?? (given.fn.name || entry?.name || given.kind);
    const advice = settle(
      given.declaration,
      { index: 0, name, fn: given.fn, key: undefined, order: 0, strict: false, named: NONE },
      entry,
    );
    return { ...aspect, name, advice: [advice] };
  }
  if (!isAspect(given)) throw notAnAspect(given);
  const type = typeof given === 'function' ? (given as Class<object>) : undefined;
  const lineage = type ? lineageOf(type) : classesOf(given);
  if (entry) return { ...aspect, type, ...resolveClass(lineage, entry) };
  let own = resolvedClasses.get(lineage[0]!);
  if (!own) resolvedClasses.set(lineage[0]!, (own = resolveClass(lineage)));
  return { ...aspect, type, ...own };
}

function resolveClass(lineage: readonly Class[], entry?: ConfiguredAspect): Pick<ResolvedAspect, 'name' | 'advice'> {
  const type = lineage[0]!;
  for (const ancestor of lineage) refuseForeign(ancestor);
  const name = notesOf(type)?.aspect?.name ?? type.name;
  let order = 0;
  let strict = false;
  let named = NONE;
  let methods: AdviceMethod[] = [];
  for (const notes of lineage.map(notesOf).reverse()) {
    if (!notes) continue;
    order = notes.aspect?.order ?? order;
    strict = notes.aspect?.strict ?? strict;
    named = new Map([...named, ...(notes.aspect?.pointcuts ?? NONE)]);
    const inherited = methods.filter(({ key }) => !notes.adviceMethods.some((method) => method.key === key));
    methods = [...inherited, ...notes.adviceMethods];
  }
  if (methods.length === 0) {
    throw new HeddleError(
      'ERR_ASPECT',
      `The aspect ${name} has no advice. Mark a method with @Before, @Around or the like.`,
    );
  }
  const advice = methods
    .toSorted((a, b) => NESTING.indexOf(a.kind) - NESTING.indexOf(b.kind))
    .map((method, index) => {
      const { key, options } = method;
      const fn = (type.prototype as Record<PropertyKey, AnyFunction>)[key]!;
      return settle(
        method,
        { index, name: options.name ?? `${name}.${String(key)}`, fn, key, order, strict, named },
        entry,
      );
    });
  return { name, advice };
}

function settle(
  declaration: Declaration,
  own: Pick<ResolvedAdvice, 'index' | 'name' | 'fn' | 'key' | 'order' | 'strict'> & { readonly named: NamedPointcuts },
  entry: ConfiguredAspect | undefined,
): ResolvedAdvice {
  const { kind, options } = declaration;
  const pointcut: ParsedPointcut | undefined = entry?.pointcut ?? declaration.pointcut;
  const named = entry
    ? new Map([...(entry.sharedPointcuts ?? NONE), ...own.named, ...(entry.pointcuts ?? NONE)])
    : own.named;
  return {
    declaration,
    index: own.index,
    kind,
    name: own.name,
    order: entry?.order ?? options.order ?? own.order,
    async: options.async ?? false,
    required: entry?.required ?? options.required ?? false,
    strict: entry?.strict ?? options.strict ?? own.strict,
    isAsyncFunction: functionForm(own.fn) === 'AsyncFunction',
    pointcut: pointcut?.text,
    matcher: pointcut && new Matcher(expand(pointcut, named)),
    fn: own.fn,
    key: own.key,
    origin: entry?.origin ?? declaration.origin,
  };
}

/** Another copy's advice has that copy's join points and pointcuts, which this one cannot run. */
function refuseForeign(given: unknown): void {
  const copy = otherCopies().find((each) => each.isAspect?.(given));
  if (!copy) return;
  throw new HeddleError(
    'ERR_ASPECT',
    `An aspect, ${show(given)}, was made with another copy of Heddle, at ${copy.location}. This one is at ${thisCopy.location}. Install one version: npm dedupe.`,
  );
}

// One copy's @Aspect on a class would otherwise pass over the methods that have the other's @Before.
thisCopy.isAspect = (given) =>
  isAspect(given) || (typeof given === 'function' && (notesOf(given as Class)?.adviceMethods.length ?? 0) > 0);

function notAnAspect(given: unknown): HeddleError {
  refuseForeign(given);
  let fix =
    'Give an @Aspect() class, an instance of one, an advice such as before(…), a loaded config, or an array of these.';
  if (given === undefined) fix += ' A circular import can leave a class undefined.';
  else if (given instanceof Promise) fix = 'Await it first, as in await loadConfig().';
  else if (typeof given === 'string') fix = `For a config file, give what loadConfig() returns. ${fix}`;
  else if (typeof given === 'function' && isClass(given))
    fix = 'Mark a class with @Aspect(). If it is the class to weave, write @Weave() with its parentheses.';
  else if (typeof given === 'function')
    fix =
      'Mark a class with @Aspect(), or wrap a function: before(pointcut, fn). ' +
      'Call a ready-made aspect, in lower case: retry({ pointcut }).';
  return new HeddleError('ERR_ASPECT', `Expected an aspect, but got ${show(given)}. ${fix}`);
}
