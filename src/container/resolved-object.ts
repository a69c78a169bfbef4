import type { Class } from '../pointcut/index.js';
import { internally } from '../intrinsics.js';
import { ownMarkOf, WeakCollection } from '../weaver/index.js';
import type { ContainerPlan, LazyAspect, ShapePlan } from '../weaver/index.js';
import type { AspectBinding, Dependency, InstanceSource } from './aspect-binding.js';
import type { BindingSet } from './binding-set.js';
import { injectedIn } from './injection.js';
import type { Scope } from './scope.js';

export type Held = ResolvedObject | PendingObject;

/** The last set of aspects with which each object passed the shared-object check. Any change to what is held empties it. */
let passed = new WeakMap<ResolvedObject, BindingSet>();

/** The mark on a resolved object. It does not refer to the object. Its fields are only declared, for speed. */
export class ResolvedObject implements InstanceSource {
  /** The container whose aspects it gets. */
  declare home: Scope;
  /** The plan that wove it. `plan` may have moved on since. */
  declare wovenBy: ContainerPlan;
  declare planned: ShapePlan;
  /** What was resolved in order to build it. */
  declare holds: readonly Held[];
  /** Whether a container other than its home has handed it out. */
  declare isShared: boolean;
  /** For a singleton, the tokens that were resolved in order to build it. */
  declare dependencies: readonly Dependency[] | undefined;
  declare private latest: ContainerPlan;

  constructor(home: Scope, plan: ContainerPlan, planned: ShapePlan, holds: readonly Held[]) {
    this.home = home;
    this.wovenBy = this.latest = plan;
    this.planned = planned;
    this.holds = holds;
    this.isShared = false;
    this.dependencies = undefined;
  }

  /** The plan for the aspects that its home has now, which is how a late aspect reaches every object. None once unweaved. */
  get plan(): ContainerPlan | undefined {
    return this.latest.isSuperseded ? this.currentPlan() : this.latest;
  }

  private currentPlan(): ContainerPlan | undefined {
    const { latest, home } = this;
    if (latest.source.isOver) return undefined;
    if (latest.source === home.bindings || !home.isWoven) return latest;
    return internally(() => {
      this.latest = home.bindings.planFor(latest.prototype, latest.tokens)!;
      home.notePlan(this.latest);
      return this.latest;
    });
  }

  get bindings(): readonly AspectBinding[] {
    return bindingsOf(this.plan);
  }

  aspectOf(type: Class): object | undefined {
    return aspectAmong(this, type);
  }

  injected(token: unknown): unknown {
    return injectedIn(this.home, token);
  }

  get typeName(): string {
    return this.wovenBy.context.typeName || 'the object';
  }

  get passedWith(): BindingSet | undefined {
    return passed.get(this);
  }

  pass(set: BindingSet): void {
    passed.set(this, set);
  }

  /** Takes over a newer record of the same object, since those that hold the object refer to this one. */
  update({ home, wovenBy, planned, holds, isShared }: ResolvedObject): void {
    Object.assign(this, { home, wovenBy, latest: wovenBy, planned, holds, isShared: isShared || this.isShared });
    passed = new WeakMap();
  }

  /** The signature of some member that the aspect selects. */
  selectedBy({ deployment }: AspectBinding): string | false {
    return this.wovenBy.selectedBy(deployment, this.planned.shape);
  }

  instanceOf(binding: AspectBinding): LazyAspect | undefined {
    return (binding.isKnownScoped ? this.home : this.home.ownerOf(binding))?.instances?.get(binding);
  }
}

/** The container's aspects, and those of the class that each container builds for itself. */
export function bindingsOf(plan: ContainerPlan | undefined): AspectBinding[] {
  const set = plan?.source as BindingSet | undefined;
  return set
    ? [
        ...set.activeBindings,
        ...plan!.state.scopedAspects.flatMap((aspect) => set.activations.at(-1)!.bindingOf(aspect) ?? []),
      ]
    : [];
}

/** The container's instance of an aspect class. A scoped one that has not been built is an error, never another's. */
export function aspectAmong(
  source: InstanceSource & { readonly plan: ContainerPlan | undefined },
  type: Class,
): object | undefined {
  const binding = internally(() => bindingsOf(source.plan).findLast(({ aspect }) => aspect.type === type));
  return (
    binding?.isKnownScoped
      ? binding.instanceIn(source)
      : (binding?.onlyInstance ?? (binding && source.instanceOf(binding)))
  )?.get();
}

/** An object that will be resolved later: behind a lazy proxy, at which nothing may look, or a promise. */
export class PendingObject {
  readonly home: Scope;
  /** The object's record, once it has come. */
  readonly holds: Held[] = [];
  /** The aspects of the containers that have been handed it meanwhile. It cannot get them, so none may select it. */
  readonly foreign = new WeakCollection<AspectBinding>();
  #hasCome = false;

  constructor(home: Scope) {
    this.home = home;
  }

  get hasCome(): boolean {
    return this.#hasCome;
  }

  arrive(): void {
    this.#hasCome = true;
    passed = new WeakMap();
  }
}

export const pendingObjects = new WeakMap<object, PendingObject>();

/** A pending object is looked up first, since any look at a lazy proxy would force it. */
export function recordOf(object: object): Held | undefined {
  return pendingObjects.get(object) ?? (ownMarkOf(object) as ResolvedObject | undefined);
}
