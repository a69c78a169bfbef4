import { isOutdated, type Chain, type Gate } from '../../advice/chain/chain.js';
import { compile } from '../../advice/chain/compile.js';
import type { Factory } from '../../advice/chain/generated-chain.js';
import { sameInterceptors, type Interceptor } from '../../advice/chain/interceptor.js';
import { isPromise } from '../../advice/chain/promises.js';
import { whenSettled } from '../../advice/chain/settlement.js';
import { apply, internally, type AnyFunction } from '../../intrinsics.js';
import { copyBack, copyFunction, copyName, PROMISIFIED } from './copy-function.js';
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

/** The members of a class whose advice depends on the container that an object came from. */
export interface DispatchTable {
  has(key: PropertyKey): boolean;
  /** Makes the function that chooses, on each call, between a container's chain and `plain`. */
  wrap(shadow: Shadow, chain: Chain, plain: AnyFunction): AnyFunction;
  /** The chain that a call on this object would run. */
  chainFor(shadow: Shadow, receiver: unknown): Chain;
}

/** A call whose advice an outer wrapper has run, and which may yet come through the inner one. */
interface AdvisedCall {
  readonly receivers: readonly unknown[];
  /** Set once the outer function has returned a promise. From then on, only a call with these arguments is the same. */
  args?: ArrayLike<unknown>;
}

const NONE: readonly never[] = [];

/** No literal, for the reason that `InstanceChain` gives. */
class BareFunction implements Unwrapped {
  declare readonly original: AnyFunction;
  declare readonly body: AnyFunction;
  declare readonly declared: AnyFunction | undefined;
  readonly interceptors = NONE;
  readonly isBare = true;

  constructor(fn: AnyFunction, declared: AnyFunction | undefined) {
    this.original = this.body = fn;
    this.declared = declared;
  }
}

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
  dispatcher: DispatchTable | undefined;
  /** The shadows whose wrapper someone replaced with the function that this one wraps. */
  replaced: readonly Shadow[] = NONE;
  readonly place: Place;
  readonly field: Field | undefined;
  /** The object that has the wrapper, where that is an instance with no target of its own. */
  readonly instance: object | undefined;
  /** Brings the chain up to date, when a call finds that what it depends on has changed. */
  readonly #refresh: ((shadow: Shadow) => void) | undefined;
  #parent: Chain['dependsOn'];
  #advised: readonly AdvisedCall[] = NONE;

  constructor(place: Place, refresh?: (shadow: Shadow) => void, field?: Field, instance?: object) {
    this.place = place;
    this.#refresh = refresh;
    this.field = field;
    this.instance = instance;
  }

  /** Makes `chain` the one that holds. Returns its wrapper, which is new unless the present one does the same. */
  install(chain: Chain, unwrapped: Unwrapped, transaction?: WeaveTransaction, dispatcher?: DispatchTable): AnyFunction {
    const { original } = unwrapped;
    const isSameFunction = this.chain !== undefined && original === this.unwrapped.original;
    if (isSameFunction && this.dispatcher === dispatcher && isEquivalent(this.chain!, chain)) return this.wrapper!;
    const wrapper = dispatcher
      ? dispatcher.wrap(this, chain, chain.interceptors.length > 0 ? compile(chain, this) : chain.body)
      : compile(chain, this);
    if (unwrapped.isBare && !isSameFunction) copyName(wrapper, original);
    else copyFunction(wrapper, isSameFunction ? this.wrapper! : original);
    if (!isSameFunction && !unwrapped.isBare) this.#advisePromisified(wrapper, unwrapped.body);
    wrappers.set(wrapper, this);
    this.#save(transaction);
    this.chain = chain;
    this.current = this.#advised.length > 0 ? undefined : chain;
    this.wrapper = wrapper;
    this.unwrapped = unwrapped;
    this.dispatcher = dispatcher;
    this.member = chain.facts.member as MemberInfo;
    this.#parent = this.place === 'inherited' ? chain.dependsOn : undefined;
    return wrapper;
  }

  /** `install` for a new shadow of an instance's bare function, whose `compiler` gives the wrapper its name. */
  installBare(chain: Chain, compiler: Factory): AnyFunction {
    const { body, facts } = chain;
    const wrapper = compiler(chain, this);
    wrappers.set(wrapper, this);
    this.current = this.chain = chain;
    this.wrapper = wrapper;
    this.member = facts.member as MemberInfo;
    this.unwrapped = new BareFunction(body, this.member.declared);
    return wrapper;
  }

  /** From now on, every wrapper that was made for it passes through. */
  retire(transaction: WeaveTransaction): void {
    if (this.place === 'own' && this.wrapper) copyBack(this.wrapper, this.unwrapped.original);
    this.#save(transaction);
    this.current = this.chain = this.wrapper = undefined;
  }

  forward(receiver: unknown, args: ArrayLike<unknown>): unknown {
    if (this.#advised.length > 0) {
      const same = internally(() => this.#advised.findLast((call) => isSameCall(call, receiver, args)));
      if (same) this.#setAdvised(same, false);
      if (this.chain)
        return same ? apply(this.chain.body, receiver, args) : this.runWith(this.chain.body, receiver, args);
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

  /** Runs the advice around another body. It makes a wrapper for the one call, so it is for rare cases. */
  runWith(body: AnyFunction, receiver: unknown, args: ArrayLike<unknown>): unknown {
    const chain = this.chain && (this.dispatcher?.chainFor(this, receiver) ?? this.chain);
    return apply(chain ? internally(() => compile({ ...chain, body, dependsOn: undefined })) : body, receiver, args);
  }

  /**
   * Runs a function that may call this shadow's wrapper, such as a bound copy or a spy. The wrapper around that function
   * has just run the advice, so the first such call on the same object goes straight to the body.
   */
  callThrough(fn: AnyFunction, receiver: unknown, args: unknown[], instance: unknown = receiver): unknown {
    const call: AdvisedCall = { receivers: [receiver, instance] };
    const end = (): void => this.#setAdvised(call, false);
    this.#setAdvised(call, true);
    try {
      const result = apply(fn, receiver, args);
      if (!internally(() => this.#advised.includes(call)) || !isPromise(result)) return (end(), result);
      // The function may be waiting for something before it calls the wrapper.
      call.args = args;
      const fail = (error: unknown): never => {
        end();
        throw error;
      };
      return whenSettled(result, (value) => (end(), value), fail);
    } catch (error) {
      end();
      throw error;
    }
  }

  #setAdvised(call: AdvisedCall, isUnderWay: boolean): void {
    this.#advised = internally(() =>
      isUnderWay ? [...this.#advised, call] : this.#advised.filter((each) => each !== call),
    );
    this.current = this.#advised.length > 0 ? undefined : this.chain;
  }

  /** `util.promisify` calls a function that the method carries, in the method's place. */
  #advisePromisified(wrapper: AnyFunction, body: AnyFunction): void {
    const custom: unknown = Reflect.getOwnPropertyDescriptor(body, PROMISIFIED)?.value;
    if (typeof custom !== 'function' || custom === body) return;
    const inner = (receiver: unknown, args: unknown[]): unknown =>
      this.callThrough(custom as AnyFunction, receiver, args, this.instance ?? this.member.owner);
    const run = (receiver: unknown, args: unknown[]): unknown =>
      this.runWith((...given) => inner(receiver, given), receiver, args);
    const value = function (this: unknown, ...args: unknown[]): unknown {
      return run(this, args);
    };
    Reflect.defineProperty(wrapper, PROMISIFIED, { value, writable: true, configurable: true });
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

function isSameCall({ receivers, args }: AdvisedCall, receiver: unknown, given: ArrayLike<unknown>): boolean {
  return (
    receivers.includes(receiver) &&
    (!args || (args.length === given.length && Array.from(args).every((each, at) => Object.is(each, given[at]))))
  );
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
