/** Brings one property into line with the deployments that apply to it. */

import type { Dependency } from '../../advice/chain/chain.js';
import { arrange } from '../../advice/chain/interceptor.js';
import { unwrapClass, visible } from '../../advice/lineage.js';
import { HeddleError } from '../../errors.js';
import { isClass, type AnyFunction } from '../../intrinsics.js';
import { USE_TRANSFORM } from '../source/facts.js';
import { selectFrom } from './deployment.js';
import { MemberInfo } from './member-info.js';
import { checkTiming, planChain } from './plan-chain.js';
import { planMember, type MemberPlan, type Refresh } from './plan-member.js';
import {
  inheritedProperty,
  propertyOf,
  readOwn,
  slotsOf,
  unwrap,
  type Descriptor,
  type Property,
} from './properties.js';
import { previousReader, Shadow, shadowOf } from './shadow.js';
import type { WeaveTarget } from './target.js';
import type { WeaveTransaction } from './transaction.js';

const NONE: readonly never[] = [];

export function weaveProperty(refresh: Refresh, key: PropertyKey, withFields: boolean): void {
  const { target, transaction } = refresh;
  const before = target.shadows.get(key) ?? NONE;
  if (before.length === 0 && !refresh.isCaptured?.(key) && weavePlainMethod(refresh, key)) return;
  const property = propertyOf(target, key, withFields);
  const replaced = before.filter((shadow) => !property?.parts.some((part) => part.shadow === shadow));
  const kept = replaced.filter((shadow) => updateReplaced(refresh, key, shadow, before));
  if (property) kept.push(...updateInPlace(refresh, key, property, kept));
  if (before.length + kept.length > 0) setShadows(target, key, kept, transaction);
}

export function setShadows(
  { shadows }: WeaveTarget,
  key: PropertyKey,
  next: readonly Shadow[],
  transaction: WeaveTransaction,
): void {
  const before = shadows.get(key);
  if (next.length > 0) shadows.set(key, next);
  else shadows.delete(key);
  transaction.onUndo(() => (before ? shadows.set(key, before) : shadows.delete(key)));
}

/** A short cut for nearly all the work at start-up: a class's own method, not woven yet. Returns whether it was that. */
function weavePlainMethod(
  { target, transaction, context, ownDeployments, repeat }: Refresh,
  key: PropertyKey,
): boolean {
  const { object } = target;
  if (!target.isClass || target.cells || target.dispatch || !transaction.isWeaving) return false;
  const descriptor = Reflect.getOwnPropertyDescriptor(object, key);
  const original = descriptor?.value as AnyFunction | undefined;
  if (typeof original !== 'function' || !descriptor!.configurable || shadowOf(original) || isClass(original))
    return false;

  const member = new MemberInfo(context, key, 'method', original, object);
  const selected = selectFrom(ownDeployments, member, transaction);
  if (selected.length === 0) return true;
  const selection = { member, interceptors: arrange(selected) };
  checkTiming(selection);
  const shadow = new Shadow('own', repeat);
  const value = shadow.install(planChain(selection, original), unwrap(original, key));
  if (!transaction.define(object, key, { value }, descriptor)) return false;
  setShadows(target, key, [shadow], transaction);
  return true;
}

/** Returns the shadows that the property has afterwards. */
function updateInPlace(refresh: Refresh, key: PropertyKey, property: Property, replaced: readonly Shadow[]): Shadow[] {
  const { target, transaction } = refresh;
  const plans = property.parts.map((part) => planMember(refresh, key, property, part, replaced));
  // Unweaving adds no wrapper, unless it leaves it to this target to introduce a member that it has been inheriting.
  const mayAdd = transaction.isWeaving || target.introduced?.has(key) === true;
  const wraps = ({ isWanted, part }: MemberPlan): boolean => isWanted && (mayAdd || part.shadow !== undefined);
  const isWoven = plans.some(wraps);
  if (!isWoven && !plans.some(({ part }) => part.shadow)) return [];

  const functions: Descriptor = {};
  const shadows: Shadow[] = [];
  for (const plan of plans) {
    const { part } = plan;
    // An override or a field is recognised by its wrappers, so there every part has one.
    if (property.place === 'own' ? wraps(plan) : isWoven) {
      const shadow = part.shadow ?? new Shadow(property.place, refresh.repeat, property.field);
      functions[part.slot] = install(refresh, key, shadow, plan, property);
      shadows.push(shadow);
    } else {
      part.shadow?.retire(transaction);
      functions[part.slot] = part.original;
    }
  }

  // Where the property can no longer be changed, the wrappers that it has still follow their shadows.
  const isInPlace = (shadow: Shadow): boolean => plans.some(({ part }) => part.shadow === shadow);
  if (write(refresh, key, property, functions, isWoven) || shadows.every(isInPlace)) return shadows;
  // A getter that cannot be changed is reported as a gap.
  if (property.accessor || !plans.some(({ isRequired }) => isRequired)) return [];
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `${plans[0]!.member.signature} is selected, but cannot be changed: its object is frozen, sealed or read-only. ` +
      `Weave it before it is frozen, or leave it out of the pointcut. For a frozen class: ${USE_TRANSFORM}.`,
  );
}

/** Keeps a shadow up to date though someone has replaced its wrapper, since they may still call it. Returns whether it stays. */
function updateReplaced(refresh: Refresh, key: PropertyKey, shadow: Shadow, all: readonly Shadow[]): boolean {
  const { target, transaction } = refresh;
  const { kind } = shadow.member;
  const own = {
    slot: kind === 'get' || kind === 'set' ? kind : 'value',
    kind,
    original: shadow.unwrapped.original,
    shadow,
  } as const;
  const property: Property | undefined =
    shadow.place === 'inherited'
      ? inheritedProperty(target, key)
      : { place: 'own', owner: target.object, descriptor: {}, parts: [own] };
  const part = shadow.field ? undefined : property?.parts.find((each) => each.kind === kind);
  const plan = part && planMember(refresh, key, property!, part, shadow.replaced);
  if (plan?.isWanted) {
    install(refresh, key, shadow, plan, property!);
    return true;
  }
  shadow.retire(transaction);
  // An override of a member that is gone has nothing left to call.
  const descriptor = readOwn(target.object, key)?.descriptor ?? {};
  const isOverride = slotsOf(descriptor).some((slot) => all.includes(shadowOf(descriptor[slot])!));
  if (shadow.place === 'inherited' && !part && isOverride) transaction.define(target.object, key, undefined);
  return false;
}

function install(
  { target, transaction }: Refresh,
  key: PropertyKey,
  shadow: Shadow,
  plan: MemberPlan,
  property: Property,
): AnyFunction {
  const { part, unwrapped } = plan;
  if (transaction.isWeaving) checkTiming(plan);
  if (!shadow.chain && property.place === 'own') shadow.replaced = plan.replaced;
  const instance = target.role === 'object' ? target.object : undefined;
  const body = [...shadow.replaced, ...plan.overlapped].reduce(
    (inner, called): AnyFunction =>
      function (...args) {
        return called.callThrough(inner, this, args, instance);
      },
    unwrapped.body,
  );
  const chain = planChain(plan, body, {
    dependsOn:
      property.place === 'inherited' && part.slot === 'value' && !property.accessor
        ? parentMethod(target, key)
        : undefined,
    readPrevious:
      part.kind === 'set' ? previousReader(property.parts.find(({ kind }) => kind === 'get')?.original) : undefined,
  });
  return shadow.install(chain, unwrapped, transaction, target.dispatch?.has(key) ? target.dispatch : undefined);
}

function parentMethod(target: WeaveTarget, key: PropertyKey): Dependency {
  const object = visible(Reflect.getPrototypeOf(unwrapClass(target.object))!) as Dependency['object'];
  return { object, key, seen: object[key] };
}

function write(
  { target, transaction }: Refresh,
  key: PropertyKey,
  property: Property,
  functions: Descriptor,
  isWoven: boolean,
): boolean {
  const { place, descriptor, field, cell, accessor } = property;
  if (cell) {
    transaction.assign(cell, 'wrapper', isWoven ? (functions.value as AnyFunction) : undefined);
    return true;
  }
  if (property.isAssigned && 'value' in functions) {
    transaction.assign(target.object as Record<PropertyKey, unknown>, key, functions.value);
    return true;
  }
  if (accessor && (isWoven || place === 'own')) {
    const flags = place === 'own' ? {} : { configurable: true, enumerable: false };
    return transaction.define(target.object, key, {
      ...flags,
      ...accessor.describe(functions.value as AnyFunction),
    } as PropertyDescriptor);
  }
  if (place === 'own') return transaction.define(target.object, key, functions as PropertyDescriptor);
  const accessors = { get: undefined, set: undefined, ...functions } as PropertyDescriptor;
  if (field) return transaction.define(target.object, key, isWoven ? accessors : field.data);
  if (!isWoven) return transaction.define(target.object, key, undefined);
  return transaction.define(target.object, key, {
    configurable: true,
    // On an object or a class, an enumerable override would show in Object.keys.
    enumerable: descriptor.enumerable! && target.role === 'prototype',
    ...('value' in functions ? { value: functions.value, writable: descriptor.writable! } : accessors),
  });
}
