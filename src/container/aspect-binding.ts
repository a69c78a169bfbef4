import { Rank, type ResolvedAspect } from '../advice/index.js';
import { Deployment, type LazyAspect, type MatchTracker } from '../weaver/index.js';
import { markOf } from '../weaver/inspect.js';
import { HeddleError } from '../errors.js';
import type { ContainerAdapter, RegisteredAspect } from './adapter.js';

export interface BindingOptions {
  /** Of the container that was given the aspect: its id, and how many ancestors it has. */
  readonly container: number;
  readonly depth: number;
  /** On a tie of `order`, the aspect that was given first is further out. */
  readonly sequence: number;
  readonly tracker: MatchTracker | undefined;
  readonly isActive: () => boolean;
  /** The registration that it came by, if that says how to build it. */
  readonly registered?: RegisteredAspect | undefined;
  /** Whether all the sibling containers that register this class use this one binding. */
  readonly isPooled?: boolean;
}

/** A token that was resolved for an aspect or a singleton, which keeps the result for as long as it lives. */
export interface Dependency {
  readonly token: unknown;
  /** The singleton's token. There is none for the aspect itself. */
  readonly keeper: unknown;
  /** The depth of the container that the keeper belongs to. */
  readonly keptIn: number;
}

/** What the mark on a resolved object can tell a binding. */
export interface InstanceSource {
  instanceOf(binding: AspectBinding): LazyAspect | undefined;
}

/** One aspect that a container has been given. */
export class AspectBinding {
  readonly aspect: ResolvedAspect;
  readonly deployment: Deployment;
  readonly options: BindingOptions;
  /** Set once there is one instance for all objects. */
  onlyInstance: LazyAspect | undefined;
  /** Whether each container builds its own instance. It is settled on first need, so that the class may be registered late. */
  isKnownScoped: boolean | undefined;
  /** What its one instance was built from. */
  dependencies: readonly Dependency[] = [];
  builds = 0;
  readonly warnedOf = new Set<'own' | 'shorter'>();
  /** Set if adding it failed. */
  isWithdrawn = false;

  constructor(aspect: ResolvedAspect, options: BindingOptions) {
    const { container, depth, sequence, tracker } = options;
    this.aspect = aspect;
    this.options = options;
    const instanceOf = (receiver: unknown): object =>
      (this.onlyInstance ?? this.instanceIn(markOf(receiver) as InstanceSource | undefined)).get();
    const position = { rank: Rank.container, depth, sequence };
    this.deployment = new Deployment([aspect], { position, tracker, container, instanceFor: () => instanceOf });
  }

  get isActive(): boolean {
    return !this.isWithdrawn && this.options.isActive();
  }

  isScoped(adapter: ContainerAdapter, container: object): boolean {
    const { type } = this.aspect;
    if (!type) return false;
    return (this.isKnownScoped ??= this.options.registered?.isScoped(container) || adapter.isScoped(container, type));
  }

  instanceIn(source: InstanceSource | undefined): LazyAspect {
    const found = this.onlyInstance ?? source?.instanceOf(this);
    if (found) return found;
    throw new HeddleError(
      'ERR_ASPECT',
      `${this.aspect.name} is built for each container, and this call's "this" is not an object that one resolved. ` +
        'Call the method on the resolved object itself, or bind it to that.',
    );
  }
}
