/**
 * A container's advice runs from one wrapper on the class, the dispatcher. That finds the object's container by the mark
 * on it, so a reference that a constructor has bound is advised too. Objects that no container resolved pass through.
 */

import { isOutdated } from '../../advice/chain/chain.js';
import { unwrapClass } from '../../advice/lineage.js';
import { HeddleError } from '../../errors.js';
import { apply, constructible, inheritsFrom, internally, type AnyFunction } from '../../intrinsics.js';
import { markOf, type ContainerAdvice } from '../core/marks.js';
import type { Dispatcher, Shadow } from '../core/shadow.js';
import type { DispatchTable, WeaveTarget } from '../core/target.js';
import type { WeaveTransaction } from '../core/transaction.js';
import { WeakCollection } from '../core/weak-collection.js';
import { refreshFamilies } from '../refresh.js';

/** The container whose advice selects a member, if there is exactly one. */
export type Selector = number | 'none' | 'several';

export interface DispatchedPlan extends ContainerAdvice {
  readonly dispatched: ReadonlyMap<PropertyKey, Selector>;
  /** The wrapper for `chainFor(shadow)`. */
  wrapperFor(shadow: Shadow): AnyFunction;
}

export function combine(a: Selector | undefined, b: Selector): Selector {
  return a === undefined || a === 'none' || a === b ? b : b === 'none' ? a : 'several';
}

/** The members of one class that have a dispatcher, and the plans that need them. */
export class ClassDispatch implements DispatchTable {
  readonly #target: WeaveTarget;
  readonly #plans = new WeakCollection<DispatchedPlan>();
  members: ReadonlyMap<PropertyKey, Selector> = new Map();

  constructor(target: WeaveTarget) {
    this.#target = target;
    target.dispatch = this;
  }

  has(key: PropertyKey): boolean {
    return this.members.has(key);
  }

  /** Installs the dispatchers that the plan needs. An unweave also removes those that no plan needs any more. */
  update(reference: WeakRef<DispatchedPlan>, transaction: WeaveTransaction): void {
    const plan = reference.deref()!;
    if (plan.dispatched.size === 0) this.#plans.delete(reference);
    else if (this.#plans.add(reference)) transaction.onUndo(() => this.#plans.delete(reference));
    if (transaction.isWeaving) this.#setMembers([plan], new Map(this.members), transaction);
    else transaction.finishWith(this, () => this.#setMembers(this.#plans.list(), new Map(), transaction));
  }

  readonly dispatcher: Dispatcher = (shadow, chain, plain) => {
    const choose = (receiver: unknown): AnyFunction => {
      const plan = markOf(receiver)?.plan as DispatchedPlan | undefined;
      if (plan?.prototype === this.#target.object) return plan.wrapperFor(shadow);
      // An object of a subclass gets here by a super call, and has had its container's advice.
      const prototype = unwrapClass(this.#target.object);
      if (receiver === prototype || inheritsFrom(receiver, prototype)) return plain;
      return internally(() => this.#withoutObject(shadow)) ?? plain;
    };
    const { dispatcher } = {
      dispatcher(this: unknown, ...args: unknown[]): unknown {
        if (shadow.current !== chain || isOutdated(chain)) return shadow.forward(this, args);
        return apply(choose(this), this, args);
      },
    } as Record<'dispatcher', AnyFunction>;
    return chain.constructs ? constructible(dispatcher, chain.constructs) : dispatcher;
  };

  #setMembers(
    plans: readonly DispatchedPlan[],
    members: Map<PropertyKey, Selector>,
    transaction: WeaveTransaction,
  ): void {
    for (const plan of plans)
      for (const [key, selector] of plan.dispatched) members.set(key, combine(members.get(key), selector));
    const isSame = members.size === this.members.size && [...members.keys()].every((key) => this.has(key));
    transaction.assign(this, 'members', members);
    if (isSame) return;
    this.#target.followAncestors();
    refreshFamilies([this.#target], transaction);
  }

  /** A method that is called without its object may have been taken from a resolved one, so it must not pass through. */
  #withoutObject(shadow: Shadow): AnyFunction | undefined {
    const { key, signature } = shadow.member;
    const selector = this.members.get(key);
    const length = (plan: DispatchedPlan): number => plan.chainFor(shadow).interceptors.length;
    const plans =
      selector === 'several' ? [] : this.#plans.list().filter(({ dispatched }) => dispatched.get(key) === selector);
    if (plans.length > 0) return plans.reduce((a, b) => (length(b) > length(a) ? b : a)).wrapperFor(shadow);
    if (selector === 'none') return undefined;
    throw new HeddleError(
      'ERR_ASPECT',
      `${signature} was called without its object, and its advice differs from one container to another. ` +
        'Call the method on the resolved object itself, or bind it to that.',
    );
  }
}
