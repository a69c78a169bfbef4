/** An object that several containers hand out can carry only the aspect instances that they all have. */

import { isObject } from '../intrinsics.js';
import { isPlainObject } from '../advice/options.js';
import { HeddleError } from '../errors.js';
import type { Grant } from './grant.js';
import type { Container } from './internals.js';
import { Delayed, Placement, placements, type Held } from './placement.js';
import type { Scope } from './scope.js';

/** Counts the times that a shared object came to hold more, or to have another token. */
export const holdings = { revision: 0 };

/** How far a shared object's properties are searched for resolved objects. */
const MAX_SEARCHED = 1000;

/** Refuses to let `scope` hand out an object of another's, unless the difference in their aspects does not touch it. */
export function checkSharing(shared: Held, scope: Scope, container: Container): void {
  const placement = shared instanceof Placement ? shared : undefined;
  const clearedFor = placement?.clearedFor;
  const isCleared = clearedFor?.outfit === scope.outfit && clearedFor.revision === holdings.revision;
  if (isCleared && scope.isWithin(shared.home)) return;
  let isAllFromAbove = true;
  for (const each of withHeld([shared])) {
    isAllFromAbove &&= each.home !== scope && scope.isWithin(each.home);
    if (each.home === scope) continue;
    const isForeign = (grant: Grant): boolean => !isCommon(grant, scope, each.home, container);
    if (each instanceof Delayed) {
      if (each.hasCome) continue;
      const known = each.foreign.list();
      for (const grant of scope.outfit.grants)
        if (!known.includes(grant) && isForeign(grant)) each.foreign.add(new WeakRef(grant));
      continue;
    }
    for (const grant of new Set([...scope.outfit.grants, ...each.plan.outfit.activeGrants])) {
      const signature = each.selectedBy(grant);
      if (signature && isForeign(grant)) throw sharedError(grant, signature, each, placement ?? each);
    }
  }
  if (placement && isAllFromAbove) placement.clearedFor = { outfit: scope.outfit, revision: holdings.revision };
}

/** Refuses a delayed object, now that it has come, if it was shared in the meantime with an aspect that selects it. */
export function checkArrival(delayed: Delayed): void {
  holdings.revision++;
  for (const grant of delayed.foreign.list()) if (grant.terms.isActive()) refuseIfSelected(delayed, grant);
  delayed.hasCome = true;
}

export function refuseIfSelected(shared: Held, grant: Grant): void {
  for (const each of placementsIn([shared])) {
    const signature = each.selectedBy(grant);
    if (signature) throw sharedError(grant, signature, each, shared instanceof Placement ? shared : each);
  }
}

/** The resolved objects in a value's properties, and in the arrays and plain objects there. It may have been given them by hand. */
export function heldBy(value: object): Held[] {
  const held: Held[] = [];
  const searched = new Set([value]);
  for (const object of searched) {
    for (const key of Reflect.ownKeys(object).slice(0, MAX_SEARCHED)) {
      const item: unknown = Reflect.getOwnPropertyDescriptor(object, key)?.value;
      const found = isObject(item) ? placements.get(item) : undefined;
      if (found) held.push(found);
      else if (searched.size < MAX_SEARCHED && (Array.isArray(item) || isPlainObject(item))) searched.add(item);
    }
  }
  return held;
}

/** The placements among these and all that they hold. */
export function placementsIn(held: readonly Held[]): Placement[] {
  return [...withHeld(held)].filter((each) => each instanceof Placement);
}

function withHeld(held: readonly Held[]): Set<Held> {
  const all = new Set(held);
  for (const { holds } of all) for (const each of holds) all.add(each);
  return all;
}

function isCommon(grant: Grant, a: Scope, b: Scope, container: Container): boolean {
  return a.granteeOf(grant) === b.granteeOf(grant) && !grant.isScoped(container);
}

function sharedError(
  { aspect: { name } }: Grant,
  signature: string,
  selected: Placement,
  resolved: Placement,
): HeddleError {
  const typeName = ({ plan }: Placement): string => plan.view.type?.name ?? 'the object';
  const subject =
    selected === resolved ? `this ${typeName(selected)} is` : `it is held by ${typeName(resolved)}, which is`;
  return new HeddleError(
    'ERR_ASPECT',
    `${name} belongs to one container and selects ${signature}, but ${subject} shared with other containers, so the ` +
      `aspect would act for the wrong one. Make ${typeName(resolved)} transient or container-scoped; or give ${name}, ` +
      'not container-scoped, to the container that registers it, and have it read the request from AsyncLocalStorage; ' +
      `or add && !within(${typeName(selected)}) to the pointcut.`,
  );
}
