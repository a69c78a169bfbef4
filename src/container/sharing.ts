/** The rule on shared objects: one that several containers hand out can get only the aspect instances that they all have. */

import { tokensOf } from '../advice/index.js';
import { HeddleError, showToken } from '../errors.js';
import { isObject, isPlainObject } from '../intrinsics.js';
import type { AspectBinding } from './aspect-binding.js';
import { PendingObject, recordOf, ResolvedObject, type Held } from './resolved-object.js';
import { scopeOf, type Scope } from './scope.js';

/** How far a shared object's properties are searched for resolved objects. */
const MAX_SEARCHED = 1000;

/** Refuses to let `scope` hand out an object of another's, unless the difference in their aspects does not touch it. */
export function checkSharing(shared: Held, scope: Scope, container: object): void {
  const record = shared instanceof ResolvedObject ? shared : undefined;
  const { bindings } = scope;
  if (record?.passedWith === bindings && scope.isWithin(shared.home)) return;
  let isAllFromAbove = true;
  for (const each of withHeld([shared])) {
    isAllFromAbove &&= each.home !== scope && scope.isWithin(each.home);
    if (scope.isOneWith(each.home)) continue;
    const isUnrelated = rootOf(scope) !== rootOf(each.home);
    const isForeign = (binding: AspectBinding): boolean =>
      isUnrelated ||
      scope.ownerOf(binding) !== each.home.ownerOf(binding) ||
      binding.isScoped(scope.adapter, container);
    if (each instanceof ResolvedObject) {
      for (const binding of new Set([...bindings.activeBindings, ...each.bindings])) {
        const signature = each.selectedBy(binding);
        if (!signature || !isForeign(binding)) continue;
        if (isUnrelated) throw takenError(binding, signature, each);
        throw sharedError(binding, signature, each, record ?? each);
      }
      if (!scope.isWithin(each.home)) checkInjected(each, scope);
    } else if (!each.hasCome) {
      const known = each.foreign.list();
      const added = bindings.activeBindings.filter((binding) => !known.includes(binding) && isForeign(binding));
      for (const binding of added) each.foreign.add(new WeakRef(binding));
    }
  }
  if (isAllFromAbove) record?.pass(bindings);
}

/** An object's advice has the values of `injected` from its home, which must not be another request's or application's. */
function checkInjected(record: ResolvedObject, scope: Scope): void {
  const { adapter, container } = record.home;
  if (!container) return;
  for (const advice of record.plan?.state.injecting ?? []) {
    const binding = record.bindings.find(({ aspect }) => aspect.advice.includes(advice));
    if (binding && !record.selectedBy(binding)) continue;
    for (const token of tokensOf(advice.declaration)) {
      const owner = adapter.ownerOf(container, token);
      if (!owner || scope.isWithin(scopeOf(adapter, owner))) continue;
      throw new HeddleError(
        'ERR_ASPECT',
        `This ${record.typeName} was first resolved for another request or application, so ${advice.name} would use that ` +
          `one's ${showToken(token)}. Give each its own ${record.typeName}, or register the token where both share it.`,
      );
    }
  }
}

/** Refuses a pending object, now that it has come, if it was shared in the meantime with an aspect that selects it. */
export function checkArrival(pending: PendingObject): void {
  pending.arrive();
  for (const binding of pending.foreign.list()) if (binding.isActive) refuseIfSelected(pending, binding);
}

/** For an object that every container will hand out, where only their descendants can build a scoped aspect. */
export function refuseScopedAspects(object: unknown, container: object): void {
  const record = isObject(object) ? recordOf(object) : undefined;
  if (!(record instanceof ResolvedObject)) return;
  const scope = scopeOf(record.home.adapter, container);
  if (!record.home.isWithin(scope)) checkSharing(record, scope, container);
  for (const binding of record.bindings)
    if (binding.isScoped(record.home.adapter, container)) refuseIfSelected(record, binding);
}

export function refuseIfSelected(shared: Held, binding: AspectBinding): void {
  for (const each of resolvedIn([shared])) {
    const signature = each.selectedBy(binding);
    if (signature) throw sharedError(binding, signature, each, shared instanceof ResolvedObject ? shared : each);
  }
}

/** The resolved objects in a value's properties, and in the arrays and plain objects there. It may have been given them by hand. */
export function heldBy(value: object): Held[] {
  const held: Held[] = [];
  const searched = new Set([value]);
  for (const object of searched) {
    for (const key of Reflect.ownKeys(object).slice(0, MAX_SEARCHED)) {
      const item: unknown = Reflect.getOwnPropertyDescriptor(object, key)?.value;
      const found = isObject(item) ? recordOf(item) : undefined;
      if (found) held.push(found);
      else if (searched.size < MAX_SEARCHED && (Array.isArray(item) || isPlainObject(item))) searched.add(item);
    }
  }
  return held;
}

/** The resolved objects among these, and among all that they hold. */
export function resolvedIn(held: readonly Held[]): ResolvedObject[] {
  return [...withHeld(held)].filter((each) => each instanceof ResolvedObject);
}

function withHeld(held: readonly Held[]): Set<Held> {
  const all = new Set(held);
  for (const { holds } of all) for (const each of holds) all.add(each);
  return all;
}

function rootOf(scope: Scope): Scope {
  return scope.parent ? rootOf(scope.parent) : scope;
}

function takenError({ aspect }: AspectBinding, signature: string, { typeName }: ResolvedObject): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `${aspect.name} selects ${signature}, but this ${typeName} is shared with another application, and cannot have the ` +
      'advice of both. Close or unweave the other first, or give each its own object, as a factory does.',
  );
}

function sharedError(
  { aspect: { name } }: AspectBinding,
  signature: string,
  selected: ResolvedObject,
  shared: ResolvedObject,
): HeddleError {
  const subject = selected === shared ? `this ${selected.typeName} is` : `it is held by ${shared.typeName}, which is`;
  const { scopedWord } = shared.home.adapter;
  return new HeddleError(
    'ERR_ASPECT',
    `${name} belongs to one container and selects ${signature}, but ${subject} shared with other containers, so the ` +
      `aspect would act for the wrong one. Make ${shared.typeName} ${scopedWord}; or give ${name}, ` +
      `not ${scopedWord}, to the container that registers it, and have it read the request from AsyncLocalStorage; ` +
      `or add && !within(${selected.typeName}) to the pointcut.`,
  );
}
