/** Brings one property into line with the deployments that apply to it. */

import type { Chain } from '../../advice/chain/chain.js';
import { apply, type AnyFunction } from '../../intrinsics.js';
import { arrange, Rank, sameInterceptors, type Interceptor } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import type { WeaveTransaction } from './transaction.js';
import { MemberInfo, type Context } from './member-info.js';
import { attachDirect } from '../features/direct.js';
import type { WeaveTarget } from './target.js';
import { selectFrom, type Deployment } from './deployment.js';
import { USE_TRANSFORM } from '../../pointcut/needs.js';
import { checkTiming, planChain } from './plan-chain.js';
import { coreOf, inheritedProperty, isClass, isPrivate, propertyOf, readOwn, slotsOf } from './properties.js';
import type { Descriptor, Part, Property } from './properties.js';
import { previousReader, Shadow, shadowOf, type Core } from './shadow.js';

/** One refresh of one holder. */
export interface Pass {
  readonly holder: WeaveTarget;
  readonly transaction: WeaveTransaction;
  readonly context: Context;
  readonly ownDeployments: readonly Deployment[];
  readonly inheritedDeployments: readonly Deployment[];
  readonly withFields: boolean;
  readonly resync: () => void;
}

interface Plan {
  readonly part: Part;
  readonly member: MemberInfo;
  readonly core: Core;
  readonly interceptors: readonly Interceptor[];
  /** Whether the holder has advice of its own here. */
  readonly isSelected: boolean;
  /** Whether the method that it inherits runs that very advice, so that a frozen subclass can do without a wrapper. */
  readonly isCovered: boolean;
  /** Whether it should have a wrapper, if only to give join points the right `typeName`. */
  readonly isWanted: boolean;
  readonly displaced: readonly Shadow[];
}

const NO_SHADOWS: readonly Shadow[] = [];
const coveringBodies = new WeakMap<Shadow, AnyFunction>();

export function weaveProperty(pass: Pass, key: PropertyKey): void {
  const { holder, transaction } = pass;
  const before = holder.shadows.get(key) ?? NO_SHADOWS;
  if (before.length === 0 && weavePlainMethod(pass, key)) return;
  const property = propertyOf(holder, key, pass.withFields);
  if (!property && before.length === 0) return;

  const displaced = before.filter((shadow) => !property?.parts.some((part) => part.shadow === shadow));
  const kept = displaced.filter((shadow) => updateDisplaced(pass, key, shadow, before));
  if (property) kept.push(...updatePlaced(pass, key, property, kept));
  if (before.length === 0 && kept.length === 0) return;

  if (kept.length > 0) holder.shadows.set(key, kept);
  else holder.shadows.delete(key);
  transaction.onUndo(() => (before.length > 0 ? holder.shadows.set(key, before) : holder.shadows.delete(key)));
}

/** A short cut for nearly all the work at start-up: a class's own method, not woven yet. Returns whether it was that. */
function weavePlainMethod({ holder, transaction, context, ownDeployments, resync }: Pass, key: PropertyKey): boolean {
  const { object, shadows } = holder;
  if (!holder.isClass || holder.cells || !transaction.isWeaving) return false;
  const descriptor = Reflect.getOwnPropertyDescriptor(object, key);
  const original = descriptor?.value as AnyFunction | undefined;
  if (typeof original !== 'function' || !descriptor!.configurable || shadowOf(original) || isClass(original))
    return false;

  const member = new MemberInfo(context, key, 'method', original, object);
  const selected = selectFrom(ownDeployments, member, transaction);
  if (selected.length === 0) return true;
  const selection = { member, interceptors: arrange(selected) };
  checkTiming(selection);
  const core = coreOf(original, key, undefined);
  const shadow = new Shadow('own', original, member, core, undefined, resync);
  const value = shadow.run(planChain(selection, original), original, core, transaction);
  if (!transaction.define(object, key, { value }, descriptor)) return false;
  shadows.set(key, [shadow]);
  transaction.onUndo(() => shadows.delete(key));
  return true;
}

function updatePlaced(pass: Pass, key: PropertyKey, property: Property, displaced: readonly Shadow[]): Shadow[] {
  const { transaction } = pass;
  const plans = property.parts.map((part) => plan(pass, key, property, part, displaced));
  const wasWoven = plans.some(({ part }) => part.shadow);
  // Unweaving can leave it to this holder to introduce a member that it has been inheriting.
  const mayAdd = transaction.isWeaving || pass.holder.introduced?.has(key) === true;
  const mayWrap = (candidate: Plan): boolean => candidate.isWanted && (mayAdd || candidate.part.shadow !== undefined);
  const isWanted = plans.some(mayWrap);
  if (!isWanted && !wasWoven) return [];

  const functions: Descriptor = {};
  const shadows: Shadow[] = [];
  for (const each of plans) {
    const { part } = each;
    // A shadow or a field is known for one by its wrappers, so there every part has one.
    if (property.place === 'own' ? mayWrap(each) : isWanted) {
      const shadow =
        part.shadow ?? new Shadow(property.place, part.original, each.member, each.core, property.field, pass.resync);
      functions[part.slot] = run(pass, key, shadow, each, property);
      shadows.push(shadow);
    } else {
      part.shadow?.retire(transaction);
      functions[part.slot] = part.original;
    }
  }

  // Where the property can no longer be changed, the wrappers that it has still follow their shadows.
  const isInPlace = (shadow: Shadow): boolean => plans.some(({ part }) => part.shadow === shadow);
  if (write(pass, key, property, functions, isWanted) || shadows.every(isInPlace)) return shadows;
  if (!plans.some(({ isSelected, isCovered }) => isSelected && !isCovered)) return [];
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `${plans[0]!.member.signature} is selected, but cannot be changed: its object is frozen, sealed or read-only. ` +
      `Weave it before it is frozen, or leave it out of the pointcut. For a frozen class: ${USE_TRANSFORM}.`,
  );
}

function plan(pass: Pass, key: PropertyKey, property: Property, part: Part, others: readonly Shadow[]): Plan {
  const { holder, transaction, context } = pass;
  const isInherited = property.place === 'inherited';
  const { owner, field, cell } = property;
  attachDirect(part.original, holder.type);
  const core = field
    ? { body: part.original, declared: undefined, interceptors: [] }
    : coreOf(part.original, key, isInherited ? owner : undefined);
  const declaredIn = (isInherited && shadowOf(part.original)?.member.owner) || owner;
  const member = new MemberInfo(context, key, part.kind, core.declared, declaredIn, isPrivate(key, cell));
  const selected = selectFrom(isInherited ? pass.inheritedDeployments : pass.ownDeployments, member, transaction);
  const displaced = others.length > 0 ? others.filter((shadow) => shadow.member.kind === part.kind) : NO_SHADOWS;
  const carried =
    displaced.length > 0
      ? [...core.interceptors, ...displaced.flatMap((shadow) => shadow.core.interceptors)]
      : core.interceptors;
  const arranged = arrange(carried.length > 0 ? [...selected, ...carried] : selected);
  const interceptors =
    holder.role === 'object' ? arranged.map((interceptor) => boundTo(holder.object, interceptor)) : arranged;

  // A view need not repeat what its class already does.
  const isRepeat =
    holder.role === 'view' &&
    sameInterceptors(interceptors, core.interceptors) &&
    !selected.some(({ position }) => position.rank === Rank.container);
  const isSelected = selected.length > 0 && !isRepeat;
  const isRenamed =
    isInherited &&
    holder.role !== 'object' &&
    core.interceptors.length > 0 &&
    pass.ownDeployments.length + holder.sources.length > 0 &&
    shadowOf(part.original)!.member.type !== holder.type;
  const isCovered =
    isInherited && holder.isClass && selected.every((interceptor) => core.interceptors.includes(interceptor));
  return { part, member, core, interceptors, isSelected, isCovered, isWanted: isSelected || isRenamed, displaced };
}

/** A container finds a request's aspect by the object, and an object's own function may be called with any `this`. */
function boundTo(object: object, interceptor: Interceptor): Interceptor {
  const { instanceOf, position } = interceptor;
  return instanceOf && position.rank === Rank.container
    ? { ...interceptor, instanceOf: () => instanceOf(object) }
    : interceptor;
}

function run(
  pass: Pass,
  key: PropertyKey,
  shadow: Shadow,
  { part, member, core, interceptors, displaced }: Plan,
  property: Property,
): AnyFunction {
  const { holder, transaction } = pass;
  if (transaction.isWeaving) checkTiming({ member, interceptors });
  if (!shadow.chain && property.place === 'own') shadow.covers = displaced;
  const getter = part.kind === 'set' ? property.parts.find(({ kind }) => kind === 'get') : undefined;
  const chain = planChain({ member, interceptors }, shadow.covers.length > 0 ? coveringBody(shadow) : core.body, {
    inherited: property.place === 'inherited' && part.slot === 'value' ? watchParent(holder, key) : undefined,
    readPrevious: part.kind === 'set' ? previousReader(getter?.original) : undefined,
  });
  return shadow.run(chain, part.original, core, transaction);
}

/** Keeps a shadow up to date though someone has replaced its wrapper, since they may well still call it. */
function updateDisplaced(pass: Pass, key: PropertyKey, shadow: Shadow, all: readonly Shadow[]): boolean {
  const { holder, transaction } = pass;
  const { kind } = shadow.member;
  const slot = kind === 'get' || kind === 'set' ? kind : 'value';
  const own = {
    place: 'own',
    owner: holder.object,
    enumerable: false,
    writable: true,
    field: undefined,
    cell: undefined,
  } as const;
  const property: Property | undefined =
    shadow.place === 'inherited'
      ? inheritedProperty(holder, key)
      : { ...own, parts: [{ slot, kind, original: shadow.original, shadow }] };
  const part = shadow.field ? undefined : property?.parts.find((candidate) => candidate.kind === kind);
  const planned = part && plan(pass, key, property!, part, shadow.covers);
  if (planned?.isWanted) {
    run(pass, key, shadow, planned, property!);
    return true;
  }
  shadow.retire(transaction);
  // A shadow of a member that is gone has nothing left to call.
  const descriptor = readOwn(holder.object, key)?.descriptor;
  const isShadow = descriptor && slotsOf(descriptor).some((each) => all.includes(shadowOf(descriptor[each])!));
  if (shadow.place === 'inherited' && !part && isShadow) transaction.define(holder.object, key, undefined);
  return false;
}

function write(
  { holder, transaction }: Pass,
  key: PropertyKey,
  property: Property,
  functions: Descriptor,
  isWoven: boolean,
): boolean {
  const { place, enumerable, writable, field, cell } = property;
  if (cell) {
    transaction.assign(cell, 'wrapper', isWoven ? (functions.value as AnyFunction) : undefined);
    return true;
  }
  if (place === 'own') return transaction.define(holder.object, key, functions as PropertyDescriptor);
  const accessors = { get: undefined, set: undefined, ...functions } as PropertyDescriptor;
  if (field) return transaction.define(holder.object, key, isWoven ? accessors : field.data);
  if (!isWoven) return transaction.define(holder.object, key, undefined);
  // On an object or a class, an enumerable shadow would show in Object.keys.
  const flags = {
    configurable: true,
    enumerable: enumerable && (holder.role === 'prototype' || holder.role === 'view'),
  };
  return transaction.define(holder.object, key, {
    ...flags,
    ...('value' in functions ? { value: functions.value, writable } : accessors),
  });
}

function watchParent({ object }: WeaveTarget, key: PropertyKey): Chain['inherited'] {
  const parent = Reflect.getPrototypeOf(object) as Record<PropertyKey, unknown>;
  return { parent, key, seen: parent[key] };
}

function coveringBody(shadow: Shadow): AnyFunction {
  let body = coveringBodies.get(shadow);
  if (!body) {
    body = shadow.covers.reduce(
      (inner, covered): AnyFunction =>
        function (...args) {
          return covered.cover(this, () => apply(inner, this, args));
        },
      shadow.core.body,
    );
    coveringBodies.set(shadow, body);
  }
  return body;
}
