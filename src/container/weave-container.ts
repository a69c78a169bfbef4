import { requirePointcuts, resolveAspects, type AspectLike } from '../advice/index.js';
import { internally } from '../intrinsics.js';
import { createWeaving, removeMark, WeakCollection, WeaveTransaction } from '../weaver/index.js';
import type { AdviceSummary, MatchTracker, Weaving } from '../weaver/index.js';
import type { ContainerAdapter } from './adapter.js';
import { addBindings, createBinding, currentScope } from './add-aspects.js';
import { Activation } from './binding-set.js';
import { verifyTokens } from './injection.js';
import { borrowed } from './resolution.js';
import { recordOf, ResolvedObject } from './resolved-object.js';
import { scopeOf } from './scope.js';

/** The handle of `weaveContainer`. */
export interface WovenContainer<Container> extends Weaving<Container> {
  /** Each of the container's advice that has matched nothing in the objects resolved so far. */
  unmatched(): AdviceSummary[];
  /** Throws `ERR_NO_MATCH` if any of that is `required`, and `ERR_ASPECT` if a token of `injected` is not registered. */
  verify(): void;
}

/** What every adapter's `weaveContainer` does. */
export function weaveAnyContainer<Container extends object>(
  adapter: ContainerAdapter<Container>,
  container: Container,
  aspects: readonly AspectLike[],
): WovenContainer<Container> {
  const given = internally(() => resolveAspects(aspects));
  requirePointcuts(given);
  const detach = adapter.attach(container);
  const scope = scopeOf(adapter, container);
  const activation = (scope.activation ??= new Activation(adapter, container));
  if (activation.weavings++ === 0) {
    for (let above = scope.parent; above && !above.isWoven; above = above.parent) {
      (above.wovenBelow ??= new WeakCollection()).add(new WeakRef(container));
    }
  }

  let isActive = true;
  let stops: (() => void)[] = [];
  const undo = (transaction: WeaveTransaction): void => {
    isActive = false;
    for (const stop of stops) stop();
    if (--activation.weavings === 0) {
      scope.activation = undefined;
      activation.requests.isAny = false;
    }
    scope.own = scope.isWoven ? scope.own.filter((binding) => binding.isActive) : [];
    if (!scope.isWoven) {
      Object.assign(scope, { seen: [], unbuilt: [], instances: undefined, container: undefined, injected: undefined });
      borrowed.delete(scope);
    }
    const plans = activation.plans.list();
    for (const plan of plans) plan.isSuperseded = true;
    for (const plan of plans) plan.refresh(transaction);
    for (const object of plans.flatMap(({ objects }) => objects)) {
      const record = recordOf(object);
      if (record instanceof ResolvedObject && !record.plan) removeMark(object);
    }
    detach();
  };

  try {
    currentScope(adapter, container);
    const bindings = internally(() =>
      given.map((aspect) => createBinding(aspect, scope, { sequence: scope.given++, isActive: () => isActive })),
    );
    stops = addBindings(container, scope, bindings).map(({ deployment }) => deployment.report());
  } catch (error) {
    WeaveTransaction.unweave(undo);
    throw error;
  }

  const tracker = (): MatchTracker | undefined =>
    isActive ? currentScope(adapter, container, container).activation!.tracker : undefined;
  return {
    ...createWeaving(container, undo),
    unmatched: () => tracker()?.unmatched() ?? [],
    verify() {
      tracker()?.verify();
      if (isActive) verifyTokens(scope, container);
    },
  };
}
