/** One account of what is woven: each member of an object or a class, and the advice that a call of it would run. */

import type { Flow } from '../../advice/chain/control-flow.js';
import { arrange, type Interceptor } from '../../advice/chain/interceptor.js';
import { classesOf, classWithPrototype, lineageOf, parentsOf, sideOf } from '../../advice/lineage.js';
import { sourceOf, type AnyFunction } from '../../intrinsics.js';
import type { Class, MemberKind } from '../../pointcut/member.js';
import type { Selection } from '../core/deployment.js';
import { markOf } from '../core/marks.js';
import { contextOf, MemberInfo, type Context } from '../core/member-info.js';
import { keysOf, readInherited, readOwn, readProperty, slotsOf, type Found } from '../core/properties.js';
import { shadowOf } from '../core/shadow.js';
import { targetOf, targetsOf } from '../core/target.js';
import { attachDirect } from '../features/direct.js';
import { answersMissing, deploymentsForMissing } from '../features/missing.js';
import { declarationsOf } from '../source/declarations.js';
import { factsOf, recordFacts, type DeclaredFunction } from '../source/facts.js';
import { SOME_FUNCTION } from '../source/field-values.js';
import { selfReferencesOf } from '../source/self-references.js';
import { declaredAs, isHeld, passesCallOn, writtenMembersOf } from '../source/written.js';

export interface MemberState {
  readonly member: MemberInfo;
  /** The member as it was woven, which for an inherited one may be in the class above. */
  readonly woven: MemberInfo;
  readonly interceptors: readonly Interceptor[];
  /** The control flows that a call of it starts. */
  readonly flows: readonly Flow[];
  readonly isAsync: boolean;
  /** A `field` is on instances alone. A `pending` one is not there yet, and will be woven as each is built. */
  readonly place: 'property' | 'field' | 'pending';
  /** Why some calls go past whatever wrapper it has. */
  readonly bypass?: Bypass | undefined;
}

export type Bypass =
  'earlierObjects' | 'selfConstruction' | 'replaced' | 'reassigned' | 'usedByConstructor' | 'takenEarlier' | 'readOnly';

export function stateOfMember(
  member: MemberInfo,
  place: MemberState['place'] = 'property',
  selection?: Selection,
): MemberState {
  const interceptors = selection?.interceptors.filter(({ flow }) => !flow) ?? [];
  const woven = selection?.member ?? member;
  const flows = selection?.interceptors.flatMap(({ flow }) => flow ?? []) ?? [];
  return {
    member,
    woven,
    interceptors,
    flows,
    place,
    isAsync: woven.isAsync || interceptors.some(({ advice }) => advice.async),
  };
}

/** What a call of `fn` runs. `receiver` is the object that it is called on. */
export function selectionOf(fn: unknown, receiver?: object): Selection | undefined {
  const shadow = shadowOf(fn);
  if (!shadow?.chain) return undefined;
  const plan = shadow.dispatcher && markOf(receiver)?.plan;
  const { facts, interceptors } = plan ? plan.chainFor(shadow) : shadow.chain;
  return { member: facts.member as MemberInfo, interceptors };
}

/** The members of an object, or of a class's static side: its properties, private methods and missing methods. With
 * `fromTheStart`, advice counts only if it does not wait for `deep` to see a construction. */
export function membersOf(object: object, context: Context, fromTheStart = false): MemberState[] {
  const { type, isStatic } = context;
  const trapped = targetsOf([object, ...parentsOf(object)]).find(({ trap }) => trap);
  const missing = trapped && new MemberInfo(contextOf(trapped.type, isStatic, context.tokens), '*', 'missing');
  const interceptors = missing
    ? answersMissing(deploymentsForMissing(trapped), missing.context).map((each) => each.interceptor)
    : [];
  return [
    ...[...keysOf(object, true)].flatMap((key) => propertyStates(object, key, context, fromTheStart)),
    ...(type ? privateStates(type, context) : []),
    ...(missing ? [stateOfMember(missing, 'property', { member: missing, interceptors: arrange(interceptors) })] : []),
  ];
}

function propertyStates(object: object, key: PropertyKey, context: Context, fromTheStart: boolean): MemberState[] {
  const [own, inherited] = [readOwn(object, key), readInherited(object, key)];
  const value = own?.descriptor.value;
  // A bound copy of a method calls that method's wrapper.
  const isBoundCopy =
    typeof value === 'function' &&
    !shadowOf(value) &&
    (value.name === `bound ${String(key)}` ||
      (inherited && !classWithPrototype(object) && isBoundByHelper(value as AnyFunction, inherited, context))) &&
    !declaredAs(context.type ?? Object, key).some(({ form, fn }) => form === 'field' && fn);
  const { descriptor, owner, accessor } = (isBoundCopy && inherited) || own || inherited!;
  const isInstance = !context.isStatic && classesOf(object).length > 0 && object !== sideOf(context.type!);
  const place = owner === object && isInstance ? 'field' : 'property';
  const slots = slotsOf(descriptor);
  if (slots.length === 0)
    return owner === object && descriptor.enumerable ? accessStates(context, key, place, owner) : [];
  return slots.map((slot) => {
    const fn = descriptor[slot] as AnyFunction;
    attachDirect(fn, context.type);
    const { declared, owner: declaring = owner } = shadowOf(fn)?.member ?? { declared: fn };
    const member = new MemberInfo(context, key, slot === 'value' ? 'method' : slot, declared, declaring);
    if (place === 'field' && slot === 'value' && !accessor) member.isHeld = isHeld(context.type, key, declared ?? fn);
    // A function that has taken a wrapper's place, and passes its call on, is taken to call that wrapper.
    const replaced = slot === 'value' && !shadowOf(fn) ? targetOf(owner)?.shadows.get(key)?.at(-1) : undefined;
    const isWrapped = replaced && (accessor !== undefined || passesCallOn(fn));
    const selection = selectionOf(isWrapped ? replaced.wrapper : fromTheStart ? wovenAtOnce(fn) : fn, object);
    const isLocked = accessor && !descriptor.configurable && !selection;
    const byClass = accessor ? undefined : bypassOf(member, place === 'field');
    const bypass = replaced && !isWrapped ? 'replaced' : isLocked ? 'readOnly' : byClass;
    return { ...stateOfMember(member, place, selection), bypass };
  });
}

/** Whether a helper that the constructor called, such as `bindAll(this)`, made this function from the method's wrapper. */
function isBoundByHelper(fn: AnyFunction, { owner, descriptor }: Found, { type, isStatic }: Context): boolean {
  const wasWrapped = shadowOf(descriptor.value) !== undefined && (targetOf(owner)?.sources.length ?? 0) > 0;
  return wasWrapped && !isStatic && type !== undefined && selfReferencesOf(type).isHandedOut && passesCallOn(fn);
}

/** What the class's own code does to a method, that no wrapper can follow. */
export function bypassOf({ type, name, kind, isStatic }: MemberInfo, isField: boolean): Bypass | undefined {
  if (!type || kind !== 'method' || isStatic) return undefined;
  const { assignedLater, called, taken } = selfReferencesOf(type);
  if (assignedLater.has(name) && !factsOf(type)?.showsInstances) return 'reassigned';
  const isUsed = isField && (called.has(name) || taken.has(name));
  return isUsed && !isWovenBeforeUse(type, name) ? 'usedByConstructor' : undefined;
}

/** The transform weaves a field as it is set, and a deep class weaves its own before a subclass's constructor goes on. */
function isWovenBeforeUse(type: Class, field: string): boolean {
  const lineage = lineageOf(type);
  const declares = (each: Class, name: string): boolean =>
    writtenMembersOf(each).some((member) => member.name === name);
  if (lineage.some((each) => factsOf(each)?.showsInstances && declares(each, field))) return true;
  const deepAt = lineage.findLastIndex(
    (each, at) => targetOf(each)?.isDeep && !lineage.slice(0, at).some((below) => declares(below, field)),
  );
  if (deepAt <= 0) return false;
  const { called, taken } = selfReferencesOf(lineage[deepAt]!);
  const isOverridden = (name: string): boolean => lineage.slice(0, deepAt).some((below) => declares(below, name));
  return !called.has(field) && !taken.has(field) && ![...called].some(isOverridden);
}

/** The methods that the class's code replaces after construction, or that it only then gives an object. */
export function reassignedStates(context: Context, object: object = sideOf(context.type!)): MemberState[] {
  // The transform shows the weaver each such assignment.
  if (factsOf(context.type)?.showsInstances) return [];
  return [...selfReferencesOf(context.type!).assignedLater].flatMap(([name, isFunction]) => {
    const found = readProperty(object, name);
    const { value, set } = found?.descriptor ?? {};
    if (set || found?.accessor || name.startsWith('#') || !(isFunction || typeof value === 'function')) return [];
    const declared =
      typeof value === 'function'
        ? (shadowOf(value)?.member.declared ?? (value as AnyFunction))
        : functionLike(SOME_FUNCTION);
    const member = new MemberInfo(context, name, 'method', declared);
    // A function that is no method to begin with is most often a callback that the object keeps.
    member.isHeld = !(name in sideOf(context.type!)) && !declaredAs(context.type!, name).some(({ fn }) => fn);
    return { ...stateOfMember(member), bypass: 'reassigned' as const };
  });
}

function wovenAtOnce(fn: AnyFunction): AnyFunction {
  const shadow = shadowOf(fn);
  const target = shadow?.place !== 'direct' && shadow?.member.type && targetOf(shadow.member.type);
  return target && target.deployments.length + target.sources.length === 0
    ? wovenAtOnce(shadow.unwrapped.original)
    : fn;
}

function accessStates(context: Context, key: PropertyKey, place: MemberState['place'], owner?: object): MemberState[] {
  const isPrivate = !owner && String(key).startsWith('#');
  return (['get', 'set'] as const).map((kind) =>
    stateOfMember(new MemberInfo(context, key, kind, undefined, owner, isPrivate), place),
  );
}

/** The functions of a transformed module, or the private methods of a transformed class. */
export function cellStates(object: object, context: Context, kind: MemberKind): MemberState[] {
  const cells = [...(targetOf(object)?.cells ?? [])].filter(
    ([key]) => kind === 'function' || String(key).startsWith('#'),
  );
  return cells.map(([key, { body, wrapper }]) => {
    const declared = shadowOf(wrapper ?? body)?.member.declared ?? body;
    const member = new MemberInfo(context, key, kind, declared, object, kind === 'method');
    return stateOfMember(member, 'property', selectionOf(wrapper ?? body));
  });
}

export function privateStates(type: Class, context: Context): MemberState[] {
  const side = sideOf(type, context.isStatic);
  // The transform adds private members of its own to the source.
  if (targetOf(side)?.cells) {
    const state = (factsOf(type)?.privateState ?? []).filter(({ isStatic }) => isStatic === context.isStatic);
    return [
      ...cellStates(side, context, 'method'),
      ...state.flatMap(({ name }) => accessStates(context, name, 'property')),
    ];
  }
  return declarationsOf(type)
    .members.filter(
      ({ name, isStatic, form }) => name.startsWith('#') && isStatic === context.isStatic && !/^[gs]et$/.test(form),
    )
    .flatMap(({ name, fn }) =>
      fn ? stateOfMember(new MemberInfo(context, name, 'method', functionLike(fn), side, true)) : [],
    );
}

export function constructionState(context: Context, isReached = true): MemberState {
  const selection = isReached ? targetOf(sideOf(context.type!))?.construction : undefined;
  return stateOfMember(new MemberInfo(context, 'constructor', 'new'), 'property', selection);
}

/** The fields that the source of a class and of its ancestors shows, for when there is no instance to look at. */
export function fieldStates(context: Context, withData = true): MemberState[] {
  const lineage = lineageOf(context.type!);
  const deepAt = lineage.findIndex((type) => targetOf(type)?.isDeep);
  const isLate = factsOf(context.type)?.hasUnseenInstances;
  const prototype = sideOf(context.type!);
  // Reading a class costs far more than this test, which every function field passes.
  const declared = lineage.map((type) => (withData || /=|this/.test(sourceOf(type)) ? writtenMembersOf(type) : []));
  return declared.flatMap((members, at) =>
    members.flatMap(({ name, form, isStatic, fn, from }) => {
      if (form !== 'field' || isStatic || name.startsWith('#')) return [];
      const inherited = readProperty(prototype, name);
      // Assigning to what is there already makes no new member, unless it puts a function in a plain method's place.
      if (inherited && (!fn || inherited.accessor || !('value' in inherited.descriptor))) return [];
      const isTransformed = factsOf(lineage[at])?.showsInstances;
      const isUnderDeep = deepAt >= 0 && at >= deepAt;
      const place = isUnderDeep || isTransformed ? 'pending' : 'field';
      const member = new MemberInfo(context, name, 'method', functionLike(fn ?? SOME_FUNCTION));
      const method = { ...stateOfMember(member, place), bypass: bypassOf(member, true) };
      if (fn) return [method];
      const bypass = isTransformed && isLate && !isUnderDeep ? ('earlierObjects' as const) : undefined;
      const accesses = accessStates(context, name, place).map((state) => ({ ...state, bypass }));
      return from === 'call' && isMarkedAsMethod(member) ? [...accesses, method] : accesses;
    }),
  );
}

/** Whether a field of unknown value has an annotation of its own, and no declared type that rules out a function. */
function isMarkedAsMethod({ ownAnnotationNames, type, name }: MemberInfo): boolean {
  const declaredType: unknown = Reflect.getMetadata('design:type', sideOf(type!), name);
  return ownAnnotationNames.length > 0 && [undefined, Object, Function].includes(declaredType as never);
}

/** A function that does nothing, and that pointcuts take for the declared one. */
export function functionLike({ isAsync, params }: DeclaredFunction): AnyFunction {
  const fn = isAsync ? async (): Promise<void> => {} : (): void => void functionLike;
  recordFacts(fn, { paramNames: params });
  return fn;
}
