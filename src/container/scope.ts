import { createPrivateWeakMap, WeakCollection, type ContainerPlan, type LazyAspect } from '../weaver/index.js';
import type { ContainerAdapter, RegisteredAspect } from './adapter.js';
import type { AspectBinding } from './aspect-binding.js';
import { BindingSet, type Activation } from './binding-set.js';

const NONE: readonly never[] = [];
const UNWOVEN = new BindingSet(NONE, NONE);
const scopes = createPrivateWeakMap<Scope>();
let lastId = 0;

/** Heddle's record of one container. Resolved objects refer to it, so it refers to the container only if it has to. */
export class Scope {
  readonly id = ++lastId;
  readonly adapter: ContainerAdapter;
  readonly parent: Scope | undefined;
  readonly depth: number;
  readonly request: object | undefined;
  /** The registrations that have been seen here, and the factories among them that have not run yet. */
  seen: readonly RegisteredAspect[] = NONE;
  unbuilt: readonly { readonly registered: RegisteredAspect; readonly sequence: number }[] = NONE;
  /** Its aspects when its registrations were last read. */
  readAt: BindingSet | undefined;
  /** Counts what it has been given. */
  given = 0;
  /** While it is not woven itself: the woven descendants that use its registrations. */
  wovenBelow: WeakCollection<object> | undefined;
  /** The bindings of the classes that its children register. */
  pool: WeakMap<object, AspectBinding[]> | undefined;
  instances: Map<AspectBinding, LazyAspect> | undefined;
  /** Set in a program that uses `injected(token)`, with the values that have been asked for. */
  container: object | undefined;
  injected: Map<unknown, unknown> | undefined;
  /** The plans of the objects that belong to it or to its descendants. */
  plans: WeakCollection<ContainerPlan> | undefined;
  /** Whether it has resolved an object, and whether a descendant has. */
  hasResolvedItself = false;
  hasActiveChildren = false;

  #activation: Activation | undefined;
  #own: readonly AspectBinding[] = NONE;
  #inherited: BindingSet | undefined;
  #bindings = UNWOVEN;

  constructor(adapter: ContainerAdapter, parent: Scope | undefined, request: object | undefined) {
    this.adapter = adapter;
    this.request = request;
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get activation(): Activation | undefined {
    return this.#activation;
  }

  set activation(activation: Activation | undefined) {
    this.#activation = activation;
    this.#inherited = undefined;
  }

  /** The aspects given to this very container. */
  get own(): readonly AspectBinding[] {
    return this.#own;
  }

  set own(bindings: readonly AspectBinding[]) {
    this.#own = bindings;
    this.#inherited = undefined;
  }

  /** Those, and its ancestors'. */
  get bindings(): BindingSet {
    const inherited = this.parent?.bindings ?? UNWOVEN;
    if (inherited === this.#inherited) return this.#bindings;
    const activation = this.#activation;
    let set = !activation ? inherited : inherited === UNWOVEN ? activation.empty : inherited.with(activation);
    if (set !== UNWOVEN) for (const binding of this.#own) if (binding.isActive) set = set.with(binding);
    this.#inherited = inherited;
    return (this.#bindings = set);
  }

  get nearestActivation(): Activation | undefined {
    return this.#activation ?? this.parent?.nearestActivation;
  }

  get hasResolved(): boolean {
    return this.hasResolvedItself || this.hasActiveChildren;
  }

  get isWoven(): boolean {
    return this.nearestActivation !== undefined;
  }

  /** Whether they are one, or are parts of one request. */
  isOneWith(other: Scope | undefined): boolean {
    return this === other || (this.request !== undefined && this.request === other?.request);
  }

  isWithin(other: Scope): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false);
  }

  /** The scope, this one or above, that was given the aspect. */
  ownerOf(binding: AspectBinding): Scope | undefined {
    return this.#own.includes(binding) ? this : this.parent?.ownerOf(binding);
  }

  notePlan(plan: ContainerPlan): void {
    if (plan.notedBy === this.id) return;
    if ((this.plans ??= new WeakCollection()).add(plan.reference)) this.parent?.notePlan(plan);
    plan.notedBy = this.id;
  }

  noteResolution(): void {
    this.hasResolvedItself = true;
    for (let above = this.parent; above; above = above.parent) {
      above.hasActiveChildren = true;
      if (above.#activation) above.#activation.requests.isAny = true;
    }
  }

  /** The container, this one or above, whose scope this is. */
  containerIn(family: object | undefined): object | undefined {
    return !family || this.isOneWith(scopes.get(family)) ? family : this.containerIn(this.adapter.parentOf(family));
  }
}

export function scopeOf(adapter: ContainerAdapter, container: object): Scope {
  let scope = scopes.get(container);
  if (!scope) {
    const parent = adapter.parentOf(container);
    scopes.set(
      container,
      (scope = new Scope(adapter, parent && scopeOf(adapter, parent), adapter.requestOf?.(container))),
    );
  }
  return scope;
}
