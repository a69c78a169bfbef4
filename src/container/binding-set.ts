import { classWithPrototype, isAspect, learnClass, visible, type ResolvedAspect } from '../advice/index.js';
import { isBuiltIn, isClass } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import {
  ContainerPlan,
  LazyAspect,
  MatchTracker,
  WeakCollection,
  WeaveTransaction,
  type Deployment,
} from '../weaver/index.js';
import type { ContainerAdapter } from './adapter.js';
import { AspectBinding } from './aspect-binding.js';
import { namesOfToken } from './tokens.js';

/** Tokens may be made for each request, so the plans that are kept for them are bounded. */
const MAX_PLANS_OF_A_CLASS = 256;

/** What a container has for as long as any `weaveContainer` call on it stands. */
export class Activation {
  weavings = 0;
  readonly requests = { isAny: false };
  readonly adapter: ContainerAdapter;
  readonly tracker = new MatchTracker();
  /** The plans that have to be refreshed when it loses an aspect. */
  readonly plans = new WeakCollection<ContainerPlan>();
  /** The tokens of `injected` that its descendants have been seen to register. */
  readonly supplied = new Set<unknown>();
  /** No aspects: objects get only those of their classes. */
  readonly empty: BindingSet;

  readonly #container: WeakRef<object>;
  readonly #ofClasses = new WeakMap<object, AspectBinding>();

  constructor(adapter: ContainerAdapter, container: object) {
    this.adapter = adapter;
    this.#container = new WeakRef(container);
    this.empty = new BindingSet([], [this]);
  }

  /** For an aspect class that was given to a class or a weaver, if it is container-scoped or built here. It selects nothing more. */
  bindingOf(aspect: ResolvedAspect): AspectBinding | undefined {
    const container = this.#container.deref();
    if (this.#ofClasses.has(aspect) || !container) return this.#ofClasses.get(aspect);
    const { adapter } = this;
    const isKnownScoped = adapter.isScoped(container, aspect.type!);
    if (!isKnownScoped && !adapter.hasBuilt?.(container, aspect.type!)) return undefined;
    const options = { container: 0, depth: 0, sequence: 0, tracker: undefined, isActive: () => this.weavings > 0 };
    const binding = Object.assign(new AspectBinding(aspect, options), { isKnownScoped });
    if (!isKnownScoped) binding.onlyInstance = new LazyAspect(aspect, () => adapter.build(container, aspect.type!));
    this.#ofClasses.set(aspect, binding);
    return binding;
  }
}

/** The aspects that apply in a container. Containers with the same aspects share one set, and so its plans. */
export class BindingSet {
  readonly bindings: readonly AspectBinding[];
  readonly activations: readonly Activation[];
  readonly #extended = new WeakMap<AspectBinding | Activation, BindingSet>();
  /** By prototype, and then by tokens. There are none for what is left alone. */
  readonly #plans = new WeakMap<object, Map<string, ContainerPlan> | null>();
  readonly #lastPlans = new WeakMap<Class, { readonly token: unknown; readonly plan: ContainerPlan | undefined }>();

  constructor(bindings: readonly AspectBinding[], activations: readonly Activation[]) {
    this.bindings = bindings;
    this.activations = activations;
  }

  get activeBindings(): readonly AspectBinding[] {
    return this.isOver ? [] : this.bindings.filter(({ isActive }) => isActive);
  }

  get deployments(): readonly Deployment[] {
    return this.activeBindings.map(({ deployment }) => deployment);
  }

  /** Whether every container that it came from has been unweaved. */
  get isOver(): boolean {
    const { activations } = this;
    for (let at = 0; at < activations.length; at++) if (activations[at]!.weavings > 0) return false;
    return true;
  }

  get hasRequests(): () => boolean {
    return testOf(this.activations.at(-1)!.requests);
  }

  isScoped(aspect: ResolvedAspect): boolean {
    return (
      !this.activeBindings.some((each) => each.aspect.type === aspect.type) &&
      this.activations.at(-1)!.bindingOf(aspect) !== undefined
    );
  }

  planForClass(type: Class, token: unknown): ContainerPlan | undefined {
    const last = this.#lastPlans.get(type);
    if (last !== undefined && last.token === token) return last.plan;
    const plan = this.#findPlan(type, namesOfToken(token));
    // A constructor function may be given another prototype.
    if (isClass(type) && typeof token !== 'object') this.#lastPlans.set(type, { token, plan });
    return plan;
  }

  #findPlan(type: Class, tokens: readonly string[]): ContainerPlan | undefined {
    const prototype = type.prototype as object;
    const plans = this.#plans.get(prototype);
    if (plans === null) return undefined;
    const known = plans?.get(keyOf(tokens));
    if (!known) learnClass(type);
    return known ?? this.planFor(prototype, tokens);
  }

  with(more: AspectBinding | Activation): BindingSet {
    let set = this.#extended.get(more);
    if (!set) {
      const { bindings, activations } = this;
      set =
        more instanceof Activation
          ? new BindingSet(bindings, [...activations, more])
          : new BindingSet([...bindings, more], activations);
      this.#extended.set(more, set);
    }
    return set;
  }

  /** The first call for a class installs its dispatchers. */
  planFor(
    prototype: object | null,
    tokens: readonly string[],
    transaction?: WeaveTransaction,
  ): ContainerPlan | undefined {
    let plans = this.#plans.get(prototype ?? this);
    if (plans === undefined) {
      plans =
        prototype && isLeftAlone(prototype, this.activations[0]!.adapter) ? null : new Map<string, ContainerPlan>();
      this.#plans.set(prototype ?? this, plans);
    }
    if (!plans) return undefined;
    const key = keyOf(tokens);
    const known = plans.get(key);
    if (known) return known;

    const plan = new ContainerPlan(prototype && visible(prototype), tokens, this, plans.values().next().value);
    if (transaction) plan.start(transaction);
    else WeaveTransaction.weave((own) => plan.start(own));
    transaction?.onUndo(() => plans.delete(key));
    if (plans.size >= MAX_PLANS_OF_A_CLASS) plans.clear();
    plans.set(key, plan);
    for (const activation of this.activations) activation.plans.add(plan.reference);
    return plan;
  }
}

/** A weaver keeps it for good, so it must refer to nothing else. */
function testOf(requests: Activation['requests']): () => boolean {
  return () => requests.isAny;
}

function keyOf(tokens: readonly string[]): string {
  return tokens.length === 1 ? tokens[0]! : tokens.length === 0 ? '\0' : `\0${JSON.stringify(tokens.toSorted())}`;
}

/** Aspects, containers and the platform's own classes. A user's subclass of a platform class is woven. */
function isLeftAlone(prototype: object, adapter: ContainerAdapter): boolean {
  const type = classWithPrototype(prototype);
  const isCallable = prototype === Function.prototype || prototype instanceof Function;
  if (!type || isCallable || Reflect.getPrototypeOf(prototype) === null) return false;
  const global = Reflect.getOwnPropertyDescriptor(globalThis, type.name);
  const isPlatform = isBuiltIn(type) || (global?.enumerable === false && Reflect.get(globalThis, type.name) === type);
  return isPlatform || isAspect(Object.create(prototype)) || adapter.isContainerPrototype(prototype);
}
