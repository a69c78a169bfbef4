/** What is worked out once for a set of aspects and a class, and then shared by all the objects of both. */

import { isAspect } from '../advice/aspect.js';
import { classWithPrototype } from '../advice/class-notes.js';
import { Change } from '../weaver/core/transaction.js';
import { contextOf, Description } from '../weaver/core/member-info.js';
import { Holder, type LayerSource } from '../weaver/core/target.js';
import { introductionsFor } from '../weaver/features/introductions.js';
import type { Layer } from '../weaver/core/deployment.js';
import { missingCandidates } from '../weaver/features/missing.js';
import { isBuiltIn } from '../weaver/core/plan-chain.js';
import { coreOf, keysOf, propertyOf } from '../weaver/core/properties.js';
import { refresh, weaving } from '../weaver/refresh.js';
import { WeakCollection } from '../weaver/core/weak-collection.js';
import type { Grant } from './grant.js';
import { isContainerPrototype } from './internals.js';
import { Untracked } from './untracked.js';

/** A container on which `weaveContainer` was called, for as long as it stays woven. */
export class Anchor {
  isOver = false;
  readonly plans = new WeakCollection<Plan>();
}

const prototypesOfViews = new WeakMap<object, object | null>();

/** The aspects that apply in a container. Containers with the same aspects share one outfit. */
export class Outfit implements LayerSource {
  readonly grants: readonly Grant[];
  readonly anchors: readonly Anchor[];
  readonly #extended = new WeakMap<Grant | Anchor, Outfit>();
  readonly #plans = new WeakMap<object, Plan | null>();

  constructor(grants: readonly Grant[] = [], anchors: readonly Anchor[] = []) {
    this.grants = grants;
    this.anchors = anchors;
  }

  get layers(): readonly Layer[] {
    return this.activeGrants.map(({ layer }) => layer);
  }

  get activeGrants(): readonly Grant[] {
    return this.isOver ? [] : this.grants.filter(({ terms }) => terms.isActive());
  }

  get isOver(): boolean {
    return this.anchors.every(({ isOver }) => isOver);
  }

  with(more: Grant | Anchor): Outfit {
    let outfit = this.#extended.get(more);
    if (!outfit) {
      const { grants, anchors } = this;
      outfit = more instanceof Anchor ? new Outfit(grants, [...anchors, more]) : new Outfit([...grants, more], anchors);
      this.#extended.set(more, outfit);
    }
    return outfit;
  }

  /** There is no plan for what is left alone. */
  planFor(prototype: object | null): Plan | null {
    let plan = this.#plans.get(prototype ?? this);
    if (plan === undefined) {
      if (prototype && prototypesOfViews.has(prototype)) return this.planFor(prototypesOfViews.get(prototype)!);
      plan = prototype && isLeftAlone(prototype) ? null : new Plan(this, prototype, []);
      this.#plans.set(prototype ?? this, plan);
    }
    return plan;
  }
}

/** A weak reference to each transient would cost as much as resolving it, so only so many of a class are remembered. */
export const MAX_TRACKED = 1000;

/** How one outfit weaves the objects of one class. */
export class Plan {
  readonly outfit: Outfit;
  readonly prototype: object | null;
  readonly view: Holder;
  /** The objects that a late aspect can reach, and that unweaving can give their prototype back. */
  readonly objects = new WeakCollection<object>();
  /** The objects that have woven properties of their own. These are all remembered. */
  readonly holders = new WeakCollection<Holder>();
  count = 0;
  /** Stands for the objects beyond those. */
  readonly untracked = new Untracked();
  #facts: PlanFacts | undefined;
  readonly #byTokens = new Map<string, Plan>();

  constructor(outfit: Outfit, prototype: object | null, tokens: readonly string[]) {
    this.outfit = outfit;
    this.prototype = prototype;
    this.view = new Holder(Object.create(prototype) as object, 'view');
    Object.assign(this.view, { sources: [outfit], inherits: true, tokens });
    Change.weave((change) => refresh(this.view, change));
    this.view.followAncestors();
    prototypesOfViews.set(this.view.object, prototype);
    const reference = new WeakRef(this);
    for (const { plans } of outfit.anchors) plans.add(reference);
  }

  /** The prototype that its objects should have. */
  get worn(): object | null {
    const { view } = this;
    return view.sites.size > 0 || view.introduced || view.trap || this.facts.awaitsAncestors
      ? view.object
      : this.prototype;
  }

  /** For when its outfit has lost aspects. */
  forgetFacts(): void {
    this.#facts = undefined;
  }

  get facts(): PlanFacts {
    if (this.#facts?.revision !== weaving.revision) this.#facts = new PlanFacts(this);
    return this.#facts;
  }

  /** The signature of a member that a late aspect would miss, on an object that is beyond reach. */
  missedBy({ layer }: Grant): string | false {
    const context = contextOf(this.view.type, false);
    return this.untracked.selectedBy(layer, context, (tokens) => this.facts.selectedBy(layer, tokens));
  }

  forTokens(tokens: readonly string[]): Plan {
    const key = JSON.stringify(tokens.toSorted());
    let plan = this.#byTokens.get(key);
    if (!plan) this.#byTokens.set(key, (plan = new Plan(this.outfit, this.prototype, tokens)));
    return plan;
  }
}

/** What a plan knows for as long as no class is woven anew. */
export class PlanFacts {
  readonly revision = weaving.revision;
  /** Whether the class or an ancestor is woven or enrolled, and so may get more aspects while its objects are out. */
  readonly hasWovenClass: boolean;
  /** Whether such aspects could reach the class's overrides only through the view. */
  readonly awaitsAncestors: boolean;
  readonly mayHaveLayers: boolean;
  readonly isMethodsOnly: boolean;
  readonly usesTokens: boolean;
  /** The aspect classes that select something in the class, and so have to be built. */
  readonly toBuild: readonly Grant[];
  readonly #view: Holder;
  readonly #selected = new WeakMap<Layer, string | false>();

  constructor({ view, outfit }: Plan) {
    const layers = view.allLayers();
    this.#view = view;
    const classes = view.inherits ? view.ancestors().filter((holder) => holder.isClass && holder.isWoven) : [];
    this.hasWovenClass = classes.length > 0;
    this.awaitsAncestors = this.hasWovenClass && classes[0]!.type !== view.type;
    this.mayHaveLayers = layers.length > 0 || this.hasWovenClass;
    this.isMethodsOnly = layers.every(({ isMethodsOnly }) => isMethodsOnly);
    this.usesTokens = layers.some(usesTokens);
    this.toBuild = outfit.grants.filter(({ aspect, layer }) => aspect.type && this.selectedBy(layer, view.tokens));
  }

  /** The signature of some member of the class that the layer selects. */
  selectedBy(layer: Layer, tokens: readonly string[]): string | false {
    let signature = this.#selected.get(layer);
    if (signature === undefined) {
      signature = this.#search(layer, tokens);
      if (!usesTokens(layer)) this.#selected.set(layer, signature);
    }
    return signature;
  }

  #search(layer: Layer, tokens: readonly string[]): string | false {
    const view = this.#view;
    const context = contextOf(view.type, false, tokens);
    const members = [...keysOf(view, true)].flatMap((key) => {
      const { parts = [], owner } = propertyOf(view, key, false) ?? {};
      return parts.map(
        ({ kind, original }) => new Description(context, key, kind, coreOf(original, key, owner).declared, owner),
      );
    });
    const anyMissing = new Description(context, '*', 'missing');

    const isExtended =
      missingCandidates([layer], false).some(({ matcher }) => matcher!.couldSelectMissing(anyMissing)) ||
      introductionsFor(view.type, layer.introductions).length > 0;
    return layer.firstOf(members) || (isExtended && anyMissing.signature);
  }
}

function usesTokens({ candidates }: Layer): boolean {
  return candidates.some(({ needs }) => needs.tokens);
}

/** Aspects, containers and the platform's own classes. A user's subclass of a platform class is woven. */
function isLeftAlone(prototype: object): boolean {
  const type = classWithPrototype(prototype);
  const isCallable = prototype === Function.prototype || prototype instanceof Function;
  if (!type || isCallable || Reflect.getPrototypeOf(prototype) === null) return false;
  const global = Reflect.getOwnPropertyDescriptor(globalThis, type.name);
  const isPlatform = isBuiltIn(type) || (global?.enumerable === false && Reflect.get(globalThis, type.name) === type);
  return isPlatform || isAspect(Object.create(prototype)) || isContainerPrototype(prototype);
}
