import { MatchTracker } from '../weaver/core/match-tracker.js';
import { createPrivateWeakMap } from '../weaver/core/private-weak-map.js';
import type { WeakCollection } from '../weaver/core/weak-collection.js';
import type { Grant, Slot } from './grant.js';
import type { Container, Provider, Registration } from './internals.js';
import { Anchor, Outfit } from './outfit.js';
import type { Placement } from './placement.js';

/** What a container has for as long as any `weaveContainer` call on it stands. */
export class Term {
  weavings = 0;
  readonly anchor = new Anchor();
  readonly tracker = new MatchTracker();
  /** No aspects, only those of each class's ancestors. */
  readonly bare = new Outfit().with(this.anchor);
}

const NONE: readonly never[] = [];
const UNWOVEN = new Outfit();
const scopes = createPrivateWeakMap<Scope>();

/** Heddle's side of one container. It does not refer to the container, so woven objects may refer to it. */
export class Scope {
  readonly parent: Scope | undefined;
  readonly depth: number;
  term: Term | undefined;
  /** The aspects given to this very container. */
  grants: readonly Grant[] = NONE;
  /** The `ASPECT` providers that have been seen here, and those that cannot be understood until they are built. */
  seen: readonly Provider[] = NONE;
  unbuilt: readonly { readonly registration: Registration; readonly sequence: number }[] = NONE;
  /** Counts what it has been given, so that on a tie the first is further out. */
  given = 0;
  /** While it is not woven itself: the woven descendants that use its registrations. */
  wovenBelow: WeakCollection<Container> | undefined;
  /** The grants of classes that its children register. */
  pool: WeakMap<object, Grant[]> | undefined;
  slots: Map<Grant, Slot> | undefined;
  /** The shared objects that it has handed out. */
  borrowed: Set<Placement> | undefined;
  promises: WeakMap<object, Promise<unknown>> | undefined;
  /** Whether it or a descendant has resolved anything, and whether any of that could not be remembered. */
  hasResolved = false;
  hasUntracked = false;
  outfit = UNWOVEN;
  /** When `outfit` was last brought up to date. */
  revision = -1;

  constructor(parent: Scope | undefined) {
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get isWoven(): boolean {
    return this.nearestTerm !== undefined;
  }

  get nearestTerm(): Term | undefined {
    return this.term ?? this.parent?.nearestTerm;
  }

  /** Brings `outfit` up to date with the grants here and above. */
  refit(): Outfit {
    const inherited = this.parent?.refit() ?? UNWOVEN;
    let outfit = !this.term ? inherited : inherited === UNWOVEN ? this.term.bare : inherited.with(this.term.anchor);
    if (outfit !== UNWOVEN) for (const grant of this.grants) if (grant.terms.isActive()) outfit = outfit.with(grant);
    return (this.outfit = outfit);
  }

  isWithin(other: Scope): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false);
  }

  /** The scope, this one or above, that was given the aspect. */
  granteeOf(grant: Grant): Scope | undefined {
    return this.grants.includes(grant) ? this : this.parent?.granteeOf(grant);
  }

  slotOf(grant: Grant): Slot | undefined {
    return this.slots?.get(grant);
  }

  mark(flag: 'hasResolved' | 'hasUntracked'): void {
    if (this[flag]) return;
    this[flag] = true;
    this.parent?.mark(flag);
  }
}

export function scopeOf(container: Container): Scope {
  let scope = scopes.get(container);
  if (!scope) scopes.set(container, (scope = new Scope(container.parent && scopeOf(container.parent))));
  return scope;
}

/** The container, this one or above, whose scope that is. */
export function containerOf(scope: Scope, container: Container | undefined): Container | undefined {
  return !container || scopeOf(container) === scope ? container : containerOf(scope, container.parent);
}
