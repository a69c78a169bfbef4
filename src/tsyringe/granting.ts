/** Gives a container its aspects: those passed to `weaveContainer`, and those registered under `ASPECT`. */

import { Lifecycle } from 'tsyringe';
import { isAspect, requirePointcuts, resolveAspects, type ResolvedAspect } from '../advice/aspect.js';
import { classesOf } from '../advice/class-notes.js';
import { Rank } from '../advice/chain/interceptor.js';
import { HeddleError, show } from '../errors.js';
import { WeaveTransaction } from '../weaver/core/transaction.js';
import { ASPECT, Grant, type GrantTerms } from './grant.js';
import { isPerContainer, type Container, type Provider, type Registration } from './internals.js';
import { dress, Placement, placementBehind, placements, planWithTokens } from './placement.js';
import { buildAspect, slotsFor, tooLate } from './resolution.js';
import { scopeOf, type Scope } from './scope.js';
import { checkSharing, holdings, refuseIfSelected } from './sharing.js';

/** Counts the changes to any container's aspects, so that each container can tell when to look again. */
export const granting = { revision: 0 };

/** The container's scope, with all the aspects that it should have. `resolver` is the container about to resolve. */
export function currentScope(container: Container, resolver?: Container): Scope {
  const scope = scopeOf(container);
  if (scope.revision === granting.revision) return scope;
  const parent = container.parent && currentScope(container.parent, resolver);
  if (scope.isWoven) {
    // An ancestor that is not woven still lends its registrations, as it does for any token.
    for (let at: Container | undefined = container; at; at = parent?.isWoven ? undefined : at.parent) {
      for (const registration of at._registry.getAll(ASPECT)) {
        if (!hasSeen(scope, registration.provider)) see(container, scope, registration);
      }
    }
    if (resolver) while (scope.unbuilt.length > 0) buildFirst(container, scope, resolver);
  }
  scope.refit();
  if (scope.unbuilt.length === 0 && (!parent || parent.revision === granting.revision))
    scope.revision = granting.revision;
  return scope;
}

function hasSeen(scope: Scope | undefined, provider: Provider): boolean {
  return scope !== undefined && (scope.seen.includes(provider) || hasSeen(scope.parent, provider));
}

function see(container: Container, scope: Scope, registration: Registration): void {
  const { useClass, useToken, useValue } = registration.provider;
  const known = useValue ?? (typeof useClass === 'function' ? useClass : isAspect(useToken) ? useToken : undefined);
  const mustBeBuilt = known === undefined && (useClass ?? useToken ?? registration.provider.useFactory) !== undefined;
  const { seen, unbuilt } = scope;
  const sequence = scope.given++;
  scope.seen = [...seen, registration.provider];
  try {
    if (!mustBeBuilt)
      grantRegistered(container, scope, resolveAspects(known), useValue ? undefined : registration, sequence);
    else {
      scope.unbuilt = [...unbuilt, { registration, sequence }];
      // Objects that are out already must not go unadvised until the next resolution.
      if (scope.hasResolved) while (scope.unbuilt.length > 0) buildFirst(container, scope, container);
    }
  } catch (error) {
    Object.assign(scope, { seen, unbuilt });
    throw error;
  }
}

/** What a factory or another token gives is known only once it has been asked. */
function buildFirst(container: Container, scope: Scope, resolver: Container): void {
  const { unbuilt } = scope;
  const { registration, sequence } = unbuilt[0]!;
  const { useFactory, useToken, useClass } = registration.provider;
  const aliased = useToken === undefined ? null : container.getRegistration(useToken);
  const scoped = [registration, aliased].some(isPerContainer);
  const builder = scoped ? resolver : container;
  const build = (by: Container): unknown => (useFactory ? useFactory(by) : by.resolve(useToken ?? useClass));
  scope.unbuilt = unbuilt.slice(1);
  try {
    buildAspect(
      builder,
      scopeOf(builder),
      () => build(builder),
      (built) => {
        const [type] = isAspect(built) && typeof built === 'object' ? classesOf(built) : [];
        // A plain factory or an alias may lead to a class that is container-scoped.
        if (!scoped && !(type && isPerContainer(container.getRegistration(type))))
          return grantRegistered(container, scope, resolveAspects(built), undefined, sequence);
        if (!type || !isAspect(type)) {
          throw new HeddleError(
            'ERR_ASPECT',
            `A container-scoped ASPECT gave ${show(built)}. It must give an instance of an @Aspect() class.`,
          );
        }
        const perContainer = { provider: { useFactory: build }, options: { lifecycle: Lifecycle.ContainerScoped } };
        return grantRegistered(container, scope, resolveAspects(type), perContainer, sequence);
      },
    );
  } catch (error) {
    scope.unbuilt = unbuilt;
    throw error;
  }
}

/** A pooled grant outlives each container that uses it, so it must not refer to any. Its outfits end it. */
const always = (): boolean => true;

function grantRegistered(
  container: Container,
  scope: Scope,
  aspects: readonly ResolvedAspect[],
  registration: Registration | undefined,
  sequence: number,
): Grant[] {
  requirePointcuts(aspects);
  const { parent } = scope;
  const [first] = aspects;
  if (registration?.provider.useClass && parent?.isWoven && !scope.term) {
    // Children that each register the same class, as for a request, share their woven prototypes.
    const pooled = (parent.pool ??= new WeakMap()).get(first!.identity) ?? [];
    parent.pool.set(first!.identity, pooled);
    const index = sequence * 2 + (isPerContainer(registration) ? 1 : 0);
    if (pooled[index]?.terms.tracker !== parent.nearestTerm!.tracker) {
      pooled[index] = createGrant(first!, scope, sequence, { registration, isPooled: true, isActive: always });
      pooled[index].deployment.report();
    }
    return addGrants(container, scope, [pooled[index]]);
  }
  const grants = aspects.map((aspect) =>
    createGrant(aspect, scope, sequence, { registration, isActive: () => scope.isWoven }),
  );
  addGrants(container, scope, grants);
  for (const { aspect, deployment } of grants) {
    // Advice made afresh for each request would pile up in the report of the container above.
    deployment.report({ onlyUnchecked: !scope.term && aspect.advice[0]?.key === undefined });
  }
  return grants;
}

export function createGrant(
  aspect: ResolvedAspect,
  scope: Scope,
  sequence: number,
  terms: Pick<GrantTerms, 'isActive'> & Partial<GrantTerms>,
): Grant {
  return new Grant(aspect, {
    position: { rank: Rank.container, depth: scope.depth, sequence },
    tracker: scope.nearestTerm!.tracker,
    registration: undefined,
    isPooled: false,
    instanceByObject,
    ...terms,
  });
}

/** Adds the aspects, to the objects that are out already too, or throws and adds none. */
export function addGrants(container: Container, scope: Scope, grants: Grant[]): Grant[] {
  const before = scope.grants;
  scope.grants = [...before, ...grants];
  granting.revision++;
  try {
    if (scope.hasResolved)
      WeaveTransaction.weave((transaction) => reachResolved(container, scope, grants, transaction));
  } catch (error) {
    scope.grants = before;
    scope.refit();
    throw error;
  }
  return grants;
}

function reachResolved(
  container: Container,
  scope: Scope,
  grants: readonly Grant[],
  transaction: WeaveTransaction,
): void {
  const { anchors } = scope.refit();
  for (const borrowed of scope.borrowed ?? []) checkSharing(borrowed, scope, container);
  holdings.revision++;
  for (const plan of new Set(anchors.flatMap(({ plans }) => plans.list()))) {
    for (const grant of scope.hasUntracked ? grants : []) {
      const signature = plan.missedBy(grant);
      if (signature) throw tooLate(grant, signature);
    }
    for (const object of plan.objects.list()) {
      const placement = placements.get(object) as Placement;
      if (placement.plan !== plan || !placement.home.isWithin(scope)) continue;
      for (const grant of placement.isLent ? grants : [])
        if (grant.isScoped(container)) refuseIfSelected(placement, grant);
      const next = planWithTokens(placement.home.refit().planFor(plan.prototype)!, placement.tokens);
      transaction.assign(placement, 'plan', next);
      placement.survey(object);
      slotsFor(placement, container);
      dress(object, placement, transaction);
    }
  }
}

function instanceByObject(grant: Grant, target: unknown): object {
  const home = placementBehind(target)?.home;
  const slot = (grant.isKnownScoped ? home : home?.granteeOf(grant))?.slotOf(grant);
  if (slot) return slot.get();
  throw new HeddleError(
    'ERR_ASPECT',
    `${grant.aspect.name} is built for each container, and this call's "this" is not an object that one resolved. ` +
      'Call the method on the resolved object itself, or bind it to that.',
  );
}
