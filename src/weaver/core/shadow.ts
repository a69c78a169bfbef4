import type { Chain, Gate } from '../../advice/chain/chain.js';
import { compile } from '../../advice/chain/compile.js';
import { apply, type AnyFunction } from '../../intrinsics.js';
import { sameInterceptors, type Interceptor } from '../../advice/chain/interceptor.js';
import type { WeaveTransaction } from './transaction.js';
import type { MemberInfo } from './member-info.js';
import { copyFunction, copyBack } from './copy-function.js';
import type { Field } from './field.js';
import { createPrivateWeakMap } from './private-weak-map.js';

/**
 * What a shadow stands in for: a function that the holder had as its `own`, one that it `inherited` and now shadows, a
 * data `field`, or one that a decorator or `advise` wrapped `direct`ly, with no holder.
 */
export type Place = 'own' | 'inherited' | 'field' | 'direct';

/** What a function comes to once Heddle's own wrapper is taken off it. */
export interface Core {
  readonly body: AnyFunction;
  readonly declared: AnyFunction | undefined;
  /** The advice that the wrapper ran, which now has to be part of the new chain. */
  readonly interceptors: readonly Interceptor[];
}

const NONE: readonly never[] = [];
const wrappers = createPrivateWeakMap<Shadow>();

export function shadowOf(fn: unknown): Shadow | undefined {
  return typeof fn === 'function' ? wrappers.get(fn) : undefined;
}

/** One advised function: a method, a getter or a setter in one place. It is the gate of every wrapper made for it. */
export class Shadow implements Gate {
  current: Chain | undefined;
  /** The same as `current`, but for the moment that the shadow is covered. Once it is unweaved there is none. */
  chain: Chain | undefined;
  wrapper: AnyFunction | undefined;
  /** What a call comes to with no advice from this shadow. */
  original: AnyFunction;
  member: MemberInfo;
  core: Core;
  /** Sites whose wrapper someone replaced with a function of their own, which this shadow now wraps. */
  covers: readonly Shadow[] = NONE;
  readonly place: Place;
  readonly field: Field | undefined;
  /** Refreshes the holder, when the method that it inherits turns out to have been replaced. */
  readonly #resync: (() => void) | undefined;
  #coveredFor: { readonly target: unknown } | undefined;
  #parent: Chain['inherited'];

  constructor(place: Place, original: AnyFunction, member: MemberInfo, core: Core, field?: Field, resync?: () => void) {
    this.place = place;
    this.original = original;
    this.member = member;
    this.core = core;
    this.field = field;
    this.#resync = resync;
  }

  /** Makes `chain` the one that holds, with a new wrapper unless it is as good as the present one. */
  run(chain: Chain, original: AnyFunction, core: Core, transaction: WeaveTransaction | undefined): AnyFunction {
    if (this.chain && original === this.original && isEquivalent(this.chain, chain)) return this.wrapper!;
    const wrapper = compile(chain, this);
    copyFunction(wrapper, (original === this.original && this.wrapper) || original);
    wrappers.set(wrapper, this);
    this.#save(transaction);
    this.current = this.chain = chain;
    this.wrapper = wrapper;
    this.original = original;
    this.core = core;
    this.member = chain.facts.member as MemberInfo;
    this.#parent = chain.inherited;
    return wrapper;
  }

  retire(transaction: WeaveTransaction): void {
    if (this.place === 'own' && this.wrapper) copyBack(this.wrapper, this.original);
    this.#save(transaction);
    this.current = this.chain = this.wrapper = undefined;
  }

  forward(target: unknown, args: ArrayLike<unknown>): unknown {
    const covered = this.#coveredFor;
    if (covered) {
      this.#uncover();
      if (covered.target === target && this.chain) return apply(this.chain.body, target, args);
    }
    if (hasMoved(this.chain)) {
      this.#resync?.();
      // A proxy that gives a new function on every read would otherwise be chased for ever.
      if (hasMoved(this.chain)) this.run({ ...this.chain!, inherited: undefined }, this.original, this.core, undefined);
    }
    const parent = this.#parent;
    return apply(this.wrapper ?? (parent ? (parent.parent[parent.key] as AnyFunction) : this.original), target, args);
  }

  /**
   * Runs a foreign function that may or may not call this shadow's wrapper. The shadow around that function has just run
   * the advice, so the first such call on the same target goes straight to the body.
   */
  cover(target: unknown, work: () => unknown): unknown {
    this.#coveredFor = { target };
    this.current = undefined;
    try {
      return work();
    } finally {
      this.#uncover();
    }
  }

  #uncover(): void {
    this.#coveredFor = undefined;
    this.current = this.chain;
  }

  #save(transaction: WeaveTransaction | undefined): void {
    const { chain, wrapper, original, core, member } = this;
    transaction?.onUndo(() => Object.assign(this, { current: chain, chain, wrapper, original, core, member }));
  }
}

/** Reads, with no advice, the value that a write will replace. */
export function previousReader(getter: AnyFunction | undefined): (target: unknown) => unknown {
  const unadvised = withoutAdvice(getter);
  return (target) => {
    try {
      return unadvised && apply(unadvised, target, []);
    } catch {
      // A getter may refuse until there has been a write, and that must not stop the write.
      return undefined;
    }
  };
}

export function withoutAdvice(fn: AnyFunction | undefined): AnyFunction | undefined {
  return shadowOf(fn)?.chain?.body ?? fn;
}

function hasMoved(chain: Chain | undefined): boolean {
  const inherited = chain?.inherited;
  return inherited !== undefined && inherited.parent[inherited.key] !== inherited.seen;
}

function isEquivalent(a: Chain, b: Chain): boolean {
  return (
    sameInterceptors(a.interceptors, b.interceptors) &&
    a.body === b.body &&
    a.facts.typeName === b.facts.typeName &&
    a.inherited?.parent === b.inherited?.parent &&
    a.inherited?.seen === b.inherited?.seen
  );
}
