/** An object that several containers hand out can carry only the aspect instances that they all have. */

import { HeddleError } from '../errors.js';
import type { Grant } from './grant.js';
import type { Container } from './internals.js';
import type { Placement } from './placement.js';
import type { Scope } from './scope.js';

/** Counts the times that a shared object came to hold more, or to have another token. */
export const holdings = { revision: 0 };

/** Refuses to let `scope` hand out an object of another's, unless the difference in their aspects does not touch it. */
export function checkSharing(placement: Placement, scope: Scope, container: Container): void {
  const { clearedFor } = placement;
  const isFromAbove = scope.isWithin(placement.home);
  if (isFromAbove && clearedFor?.outfit === scope.outfit && clearedFor.revision === holdings.revision) return;
  let isAllFromAbove = true;
  for (const each of withHeld([placement])) {
    isAllFromAbove &&= each.home !== scope && scope.isWithin(each.home);
    if (each.home === scope) continue;
    for (const grant of new Set([...scope.outfit.grants, ...each.plan.outfit.grants])) {
      const signature = grant.terms.isActive() && each.selectedBy(grant);
      if (signature && !isCommon(grant, scope, each.home, container))
        throw sharedError(grant, signature, each, placement);
    }
  }
  if (isAllFromAbove) placement.clearedFor = { outfit: scope.outfit, revision: holdings.revision };
}

export function withHeld(placements: readonly Placement[]): Set<Placement> {
  const all = new Set(placements);
  for (const { holds } of all) for (const held of holds) all.add(held);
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
