import { isOutdated, type Chain, type Gate } from '../../advice/chain/chain.js';
import { compile } from '../../advice/chain/compile.js';
import { sameInterceptors, type Interceptor } from '../../advice/chain/interceptor.js';
import { apply, type AnyFunction } from '../../intrinsics.js';
import { copyBack, copyFunction, copyName } from './copy-function.js';
import type { Field } from './field.js';
import { wrappers, type MemberInfo } from './member-info.js';
import type { WeaveTransaction } from './transaction.js';

/**
 * What a shadow's wrapper replaces: a function that the target had as its `own`, one that it `inherited` and now
 * overrides, a data `field`, or one that `@Advise` or `advise` wrapped `direct`ly, with no target.
 */
export type Place = 'own' | 'inherited' | 'field' | 'direct';

/** A function, with Heddle's own wrapper taken off if it had one. */
export interface Unwrapped {
  /** The function as it was found. */
  readonly original: AnyFunction;
  readonly body: AnyFunction;
  /** The function as its author wrote it. */
  readonly declared: AnyFunction | undefined;
  /** The advice that the wrapper ran, which now has to be part of the new chain. */
  readonly interceptors: readonly Interceptor[];
  /** Whether it is known to have no properties or metadata of its own. */
  readonly isBare?: boolean;
}

/** Makes the function that chooses, on each call, between a container's chain and `plain`. */
export type Dispatcher = (shadow: Shadow, chain: Chain, plain: AnyFunction) => AnyFunction;

const NONE: readonly never[] = [];

export function shadowOf(fn: unknown): Shadow | undefined {
  return typeof fn === 'function' ? (wrappers.get(fn) as Shadow | undefined) : undefined;
}

/** One advised function in one place: a method, a getter or a setter. It is the gate of every wrapper made for it. */
export class Shadow implements Gate {
  current: Chain | undefined;
  /** The same as `current`, except while `callThrough` runs. Once it is unweaved there is none. */
  chain: Chain | undefined;
  wrapper: AnyFunction | undefined;
  member!: MemberInfo;
  unwrapped!: Unwrapped;
  dispatcher: Dispatcher | undefined;
  /** The shadows whose wrapper someone replaced with the function that this one wraps. */
  replaced: readonly Shadow[] = NONE;
  readonly place: Place;
  readonly field: Field | undefined;
  /** The object that has the wrapper, where that is an instance with no target of its own. */
  readonly instance: object | undefined;
  /** Brings the chain up to date, when a call finds that what it depends on has changed. */
  readonly #refresh: ((shadow: Shadow) => void) | undefined;
  #parent: Chain['dependsOn'];
  #advisedFor: { readonly receiver: unknown; readonly instance: unknown } | undefined;

  constructor(place: Place, refresh?: (shadow: Shadow) => void, field?: Field, instance?: object) {
    this.place = place;
    this.#refresh = refresh;
    this.field = field;
    this.instance = instance;
  }

  /** Makes `chain` the one that holds. Returns its wrapper, which is new unless the present one does the same. */
  install(chain: Chain, unwrapped: Unwrapped, transaction?: WeaveTransaction, dispatcher?: Dispatcher): AnyFunction {
    const { original } = unwrapped;
    const isSameFunction = this.chain !== undefined && original === this.unwrapped.original;
    if (isSameFunction && this.dispatcher === dispatcher && isEquivalent(this.chain!, chain)) return this.wrapper!;
    const wrapper = dispatcher
      ? dispatcher(this, chain, chain.interceptors.length > 0 ? compile(chain, this) : chain.body)
      : compile(chain, this);
    if (unwrapped.isBare && !isSameFunction) copyName(wrapper, original);
    else copyFunction(wrapper, isSameFunction ? this.wrapper! : original);
    wrappers.set(wrapper, this);
    this.#save(transaction);
    this.current = this.chain = chain;
    this.wrapper = wrapper;
    this.unwrapped = unwrapped;
    this.dispatcher = dispatcher;
    this.member = chain.facts.member as MemberInfo;
    this.#parent = this.place === 'inherited' ? chain.dependsOn : undefined;
    return wrapper;
  }

  /** From now on, every wrapper that was made for it passes through. */
  retire(transaction: WeaveTransaction): void {
    if (this.place === 'own' && this.wrapper) copyBack(this.wrapper, this.unwrapped.original);
    this.#save(transaction);
    this.current = this.chain = this.wrapper = undefined;
  }

  forward(receiver: unknown, args: ArrayLike<unknown>): unknown {
    const advised = this.#advisedFor;
    if (advised) {
      this.#endCallThrough();
      const isSameCall = advised.receiver === receiver || advised.instance === receiver;
      if (isSameCall && this.chain) return apply(this.chain.body, receiver, args);
    }
    if (this.chain && isOutdated(this.chain)) {
      this.#refresh?.(this);
      // A proxy that gives a new function on every read would otherwise be chased for ever.
      if (this.chain && isOutdated(this.chain)) {
        this.install({ ...this.chain, dependsOn: undefined }, this.unwrapped, undefined, this.dispatcher);
      }
    }
    const parent = this.#parent;
    const next = this.wrapper ?? (parent ? (parent.object[parent.key] as AnyFunction) : this.unwrapped.original);
    return apply(next, receiver, args);
  }

  /**
   * Runs a function that may call this shadow's wrapper, such as a bound copy or a spy. The wrapper around that function
   * has just run the advice, so the first such call on the same object goes straight to the body.
   */
  callThrough(receiver: unknown, instance: unknown, work: () => unknown): unknown {
    this.#advisedFor = { receiver, instance };
    this.current = undefined;
    try {
      return work();
    } finally {
      this.#endCallThrough();
    }
  }

  #endCallThrough(): void {
    this.#advisedFor = undefined;
    this.current = this.chain;
  }

  #save(transaction: WeaveTransaction | undefined): void {
    if (!transaction) return;
    const { chain, wrapper, unwrapped, member, dispatcher } = this;
    // A wrapper that was handed out in the meantime still needs its original.
    const earlier = chain ? { unwrapped, member, dispatcher } : undefined;
    transaction.onUndo(() => Object.assign(this, { current: chain, chain, wrapper }, earlier));
  }
}

/** Reads, with no advice, the value that a write will replace. */
export function previousReader(getter: AnyFunction | undefined): (receiver: unknown) => unknown {
  const unadvised = withoutAdvice(getter);
  return (receiver) => {
    try {
      return unadvised && apply(unadvised, receiver, []);
    } catch {
      // A getter may refuse until there has been a write, and that must not stop the write.
      return undefined;
    }
  };
}

export function withoutAdvice(fn: AnyFunction | undefined): AnyFunction | undefined {
  return shadowOf(fn)?.chain?.body ?? fn;
}

function isEquivalent(a: Chain, b: Chain): boolean {
  return (
    sameInterceptors(a.interceptors, b.interceptors) &&
    a.body === b.body &&
    a.facts.typeName === b.facts.typeName &&
    a.dependsOn?.object === b.dependsOn?.object &&
    a.dependsOn?.seen === b.dependsOn?.seen
  );
}
