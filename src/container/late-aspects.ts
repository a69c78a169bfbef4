/** Brings aspects to the objects that a container and its descendants have resolved already. */

import { isAnyTokenNeeded } from '../advice/index.js';
import type { WeaveTransaction } from '../weaver/index.js';
import type { AspectBinding } from './aspect-binding.js';
import { instanceFor, tooLate } from './aspect-instances.js';
import { borrowed } from './resolution.js';
import { recordOf, ResolvedObject } from './resolved-object.js';
import type { Scope } from './scope.js';
import { checkSharing, refuseIfSelected } from './sharing.js';

export function reachResolved(
  container: object,
  scope: Scope,
  added: readonly AspectBinding[],
  transaction: WeaveTransaction,
): void {
  const isScoped = (binding: AspectBinding): boolean => binding.isScoped(scope.adapter, container);
  if (isAnyTokenNeeded()) scope.container = container;
  for (const shared of borrowed.get(scope) ?? []) checkSharing(shared, scope, container);
  for (const plan of scope.plans?.list() ?? []) {
    if (plan.source.isOver) continue;
    plan.isSuperseded = true;
    // This installs the dispatchers, by which the class's members get the aspects on every object.
    const next = scope.bindings.planFor(plan.prototype, plan.tokens, transaction)!;
    for (const binding of plan.hasForgotten ? added : []) {
      const inClass = binding.aspect.type !== undefined && next.selectedBy(binding.deployment);
      const missed =
        plan.missedBy(binding.deployment, next) || (scope.hasActiveChildren && isScoped(binding) && inClass);
      if (missed) throw tooLate(binding, missed);
      if (inClass) instanceFor(binding, scope, container);
    }
    for (const object of plan.objects) {
      const record = recordOf(object);
      if (!(record instanceof ResolvedObject)) plan.weave(object, plan.planFor(object), transaction);
      else if (record.home.isWithin(scope)) reachObject(object, record, container, added, transaction);
    }
  }
}

function reachObject(
  object: object,
  record: ResolvedObject,
  container: object,
  added: readonly AspectBinding[],
  transaction: WeaveTransaction,
): void {
  const { home, wovenBy } = record;
  const plan = home.bindings.planFor(wovenBy.prototype, wovenBy.tokens, transaction)!;
  transaction.assign(record, 'wovenBy', plan);
  transaction.assign(record, 'planned', plan.planFor(object));
  for (const binding of added.filter(({ aspect }) => aspect.type)) {
    if (record.isShared && binding.isScoped(home.adapter, container)) refuseIfSelected(record, binding);
    const signature = record.selectedBy(binding);
    if (signature && !instanceFor(binding, home, container)) throw tooLate(binding, signature);
  }
  plan.weave(object, record.planned, transaction);
  home.notePlan(plan);
}
