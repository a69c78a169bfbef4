/** Weaves an object that has just been built, by the plan of its container or of its class. */

import { visible } from '../../advice/lineage.js';
import { getPrototypeOf } from '../../intrinsics.js';
import { ownMarkOf, unfinishedMarkOf } from '../core/marks.js';
import { WeaveTransaction } from '../core/transaction.js';
import { InstancePlan } from './instance-plan.js';

const plans = new WeakMap<object, InstancePlan>();

/** The plan for the objects of a class that no container has resolved. */
export function instancePlanFor(given: object | null): InstancePlan {
  let plan = plans.get(given ?? plans);
  if (!plan) {
    plan = WeaveTransaction.weave((transaction) => new InstancePlan(given && visible(given)).start(transaction));
    plans.set(given ?? plans, plan);
  }
  return plan;
}

/**
 * Gives an object that is being built the advice of its classes, now and whenever that changes. `likely` is the plan that
 * this gave for the last one. `prepare` runs first, unless the object is just like very many before it.
 */
export function weaveInstance(
  instance: object,
  likely?: InstancePlan,
  prepare?: (instance: object) => void,
): InstancePlan | undefined {
  const resolved = (ownMarkOf(instance) ?? unfinishedMarkOf(instance))?.plan as InstancePlan | undefined;
  const prototype = getPrototypeOf(instance);
  const plan = resolved ?? (likely?.prototype === prototype ? likely : instancePlanFor(prototype));
  plan.noteBoundCopies(instance);
  let planned = plan.isFull ? plan.knownPlanFor(instance, true) : undefined;
  if (!planned?.chains) prepare?.(instance);
  planned ??= plan.planFor(instance);
  if (!planned.shape.isEmpty) plan.weave(instance, planned);
  return resolved ? likely : plan;
}
