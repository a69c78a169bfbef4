/**
 * A container's advice runs from one wrapper on the class, the dispatcher. That finds the object's container by the mark
 * on it, so a reference that a constructor has bound is advised too. Objects that no container resolved pass through.
 */

import { isOutdated, type Chain } from '../../advice/chain/chain.js';
import { generateFunction } from '../../advice/chain/code-generation.js';
import { unwrapClass } from '../../advice/lineage.js';
import { HeddleError } from '../../errors.js';
import { apply, constructible, inheritsFrom, internally, type AnyFunction } from '../../intrinsics.js';
import { MARK, markOf, type ContainerAdvice } from '../core/marks.js';
import type { DispatchTable, Shadow } from '../core/shadow.js';
import type { WeaveTarget } from '../core/target.js';
import type { WeaveTransaction } from '../core/transaction.js';
import { WeakCollection } from '../core/weak-collection.js';
import { refreshFamilies } from '../refresh.js';

/** The container whose advice selects a member, if there is exactly one. */
export type Selector = number | 'none' | 'several';

export interface DispatchedPlan extends ContainerAdvice {
  readonly dispatched: ReadonlyMap<PropertyKey, Selector>;
  /** The wrapper for `chainFor(shadow)`. `slot` is a small number for that member, by which it is found again quickly. */
  wrapperFor(shadow: Shadow, slot: number): AnyFunction;
}

type Generated = (
  shadow: Shadow,
  chain: Chain,
  dependency: Chain['dependsOn'],
  slot: number,
  general: AnyFunction,
) => AnyFunction;

/**
 * A call whose wrapper the plan has made already. With code of its own for each class, V8 knows the objects' layout, and
 * inlines the wrapper. Any other call goes to the general dispatcher.
 */
const FAST_DISPATCHER = `return (shadow, chain, dependency, slot, general) => ({
  dispatcher() {
    let known;
    try { known = this?.[MARK]?.().plan?.state.wrappers[slot]; } catch {}
    const isValid = known !== undefined && known.from === chain && shadow.current === chain &&
      (dependency === undefined || dependency.object[dependency.key] === dependency.seen);
    return isValid ? known.wrapper.apply(this, arguments) : apply(general, this, arguments);
  },
}).dispatcher;`;

export function combine(a: Selector | undefined, b: Selector): Selector {
  return a === undefined || a === 'none' || a === b ? b : b === 'none' ? a : 'several';
}

/** The members of one class that have a dispatcher, and the plans that need them. */
export class ClassDispatch implements DispatchTable {
  readonly #target: WeaveTarget;
  readonly #plans = new WeakCollection<DispatchedPlan>();
  #generated: Generated | undefined;
  readonly #slots = new Map<string, number>();
  members: ReadonlyMap<PropertyKey, Selector> = new Map();
  /** The methods that had no wrapper yet when some resolved object was built. */
  readonly wrappedLate = new Set<PropertyKey>();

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

  chainFor(shadow: Shadow, receiver: unknown): Chain {
    const plan = this.#planFor(shadow, receiver);
    return plan ? internally(() => plan.chainFor(shadow)) : shadow.chain!;
  }

  #planFor(shadow: Shadow, receiver: unknown): DispatchedPlan | undefined {
    const mark = markOf(receiver);
    const plan = mark?.plan as DispatchedPlan | undefined;
    if (plan?.prototype === this.#target.object) return mark!.prepare?.() === false ? undefined : plan;
    // An object of a subclass gets here by a super call, and has had its container's advice.
    const prototype = unwrapClass(this.#target.object);
    if (receiver === prototype || inheritsFrom(receiver, prototype)) return undefined;
    return internally(() => this.#onlyPlanFor(shadow));
  }

  wrap(shadow: Shadow, chain: Chain, plain: AnyFunction): AnyFunction {
    const { kind, name } = chain.facts;
    const slot = this.#slots.get(`${kind} ${name}`) ?? this.#slots.size;
    this.#slots.set(`${kind} ${name}`, slot);
    const choose = (receiver: unknown): AnyFunction =>
      this.#planFor(shadow, receiver)?.wrapperFor(shadow, slot) ?? plain;
    const { dispatcher } = {
      dispatcher(this: unknown, ...args: unknown[]): unknown {
        if (shadow.current !== chain || isOutdated(chain)) return shadow.forward(this, args);
        return apply(choose(this), this, args);
      },
    } as Record<'dispatcher', AnyFunction>;
    this.#generated ??= generateFunction<Generated>('dispatch', { apply, MARK }, FAST_DISPATCHER);
    const fastest = this.#generated?.(shadow, chain, chain.dependsOn, slot, dispatcher) ?? dispatcher;
    return chain.constructs ? constructible(fastest, chain.constructs) : fastest;
  }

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
  #onlyPlanFor(shadow: Shadow): DispatchedPlan | undefined {
    const { key, signature } = shadow.member;
    const selector = this.members.get(key);
    const length = (plan: DispatchedPlan): number => plan.chainFor(shadow).interceptors.length;
    const plans =
      selector === 'several' ? [] : this.#plans.list().filter(({ dispatched }) => dispatched.get(key) === selector);
    if (plans.length > 0) return plans.reduce((a, b) => (length(b) > length(a) ? b : a));
    if (selector === 'none') return undefined;
    throw new HeddleError(
      'ERR_ASPECT',
      `${signature} was called without its object, and its advice differs from one container to another. ` +
        'Call the method on the resolved object itself, or bind it to that.',
    );
  }
}
