import type { DependencyContainer } from 'tsyringe';
import { requirePointcuts, resolveAspects, type AspectLike } from '../advice/aspect.js';
import { internally } from '../intrinsics.js';
import { WeaveTransaction } from '../weaver/core/transaction.js';
import type { AdviceSummary } from '../weaver/core/match-tracker.js';
import { WeakCollection } from '../weaver/core/weak-collection.js';
import { createWeaving, type Weaving } from '../weaver/weaving.js';
import { addGrants, createGrant, currentScope, granting } from './granting.js';
import { installHooks } from './hooks.js';
import { checkContainer } from './internals.js';
import { undress } from './placement.js';
import { scopeOf, Term } from './scope.js';

/** The handle of {@link weaveContainer}. */
export interface ContainerWeaving extends Weaving<DependencyContainer> {
  /** Each of the container's advice that has matched nothing in the objects resolved so far. */
  unmatched(): AdviceSummary[];
  /** Throws `ERR_NO_MATCH` if any of that is `required`. Resolve the application's services first. */
  verify(): void;
}

/**
 * Weaves every object that the container or its children resolve from now on, with the aspects given here and those
 * registered under {@link ASPECT}. The container builds aspect classes, so they can inject.
 *
 * @example
 * ```ts
 * container.register(ASPECT, { useClass: Authorization });
 * weaveContainer(container);
 * ```
 */
export function weaveContainer(container: DependencyContainer, ...aspects: AspectLike[]): ContainerWeaving {
  const internal = checkContainer(container);
  const given = internally(() => resolveAspects(aspects));
  requirePointcuts(given);
  const release = installHooks(internal);
  const scope = scopeOf(internal);
  const term = (scope.term ??= new Term());
  if (term.weavings++ === 0) {
    for (let above = scope.parent; above && !above.isWoven; above = above.parent)
      (above.wovenBelow ??= new WeakCollection()).add(new WeakRef(internal));
  }
  granting.revision++;

  let isActive = true;
  let stops: (() => void)[] = [];
  const undo = (transaction: WeaveTransaction): void => {
    isActive = false;
    for (const stop of stops) stop();
    if (--term.weavings === 0) {
      term.anchor.isOver = true;
      scope.term = undefined;
    }
    if (!scope.isWoven)
      Object.assign(scope, { grants: [], seen: [], unbuilt: [], slots: undefined, borrowed: undefined });
    scope.grants = scope.grants.filter(({ terms }) => terms.isActive());
    granting.revision++;
    for (const plan of term.anchor.plans.list()) undress(plan, transaction);
    release();
  };

  try {
    currentScope(internal);
    const grants = internally(() =>
      given.map((aspect) => createGrant(aspect, scope, scope.given++, { isActive: () => isActive })),
    );
    stops = addGrants(internal, scope, grants).map(({ deployment }) => deployment.report());
  } catch (error) {
    WeaveTransaction.unweave(undo);
    throw error;
  }

  const tracker = (): Term['tracker'] => {
    if (isActive) currentScope(internal, internal);
    return term.tracker;
  };
  return {
    ...createWeaving(container, undo),
    unmatched: () => (isActive ? tracker().unmatched() : []),
    verify: () => (isActive ? tracker().verify() : undefined),
  };
}
