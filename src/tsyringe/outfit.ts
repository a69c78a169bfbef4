/** What is worked out once for a set of aspects and a class, and then shared by all the objects of both. */

import { isAspect } from '../advice/aspect.js';
import { classWithPrototype } from '../advice/class-notes.js';
import { WeaveTransaction } from '../weaver/core/transaction.js';
import { contextOf, MemberInfo } from '../weaver/core/member-info.js';
import { WeaveTarget, type DeploymentSource } from '../weaver/core/target.js';
import { introductionsFor } from '../weaver/features/introductions.js';
import type { Deployment } from '../weaver/core/deployment.js';
import { missingAdvisors } from '../weaver/features/missing.js';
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
export class Outfit implements DeploymentSource {
  readonly grants: readonly Grant[];
  readonly anchors: readonly Anchor[];
  readonly #extended = new WeakMap<Grant | Anchor, Outfit>();
  readonly #plans = new WeakMap<object, Plan | null>();

  constructor(grants: readonly Grant[] = [], anchors: readonly Anchor[] = []) {
    this.grants = grants;
    this.anchors = anchors;
  }

  get deployments(): readonly Deployment[] {
    return this.activeGrants.map(({ deployment }) => deployment);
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
  readonly view: WeaveTarget;
  /** The objects that a late aspect can reach, and that unweaving can give their prototype back. */
  readonly objects = new WeakCollection<object>();
  /** The objects that have woven properties of their own. These are all remembered. */
  readonly holders = new WeakCollection<WeaveTarget>();
  count = 0;
  /** Stands for the objects beyond those. */
  readonly untracked = new Untracked();
  #facts: PlanFacts | undefined;
  readonly #byTokens = new Map<string, Plan>();

  constructor(outfit: Outfit, prototype: object | null, tokens: readonly string[]) {
    this.outfit = outfit;
    this.prototype = prototype;
    this.view = new WeaveTarget(Object.create(prototype) as object, 'view');
    Object.assign(this.view, { sources: [outfit], inherits: true, tokens });
    WeaveTransaction.weave((transaction) => refresh(this.view, transaction));
    this.view.followAncestors();
    prototypesOfViews.set(this.view.object, prototype);
    const reference = new WeakRef(this);
    for (const { plans } of outfit.anchors) plans.add(reference);
  }

  /** The prototype that its objects should have. */
  get worn(): object | null {
    const { view } = this;
    return view.shadows.size > 0 || view.introduced || view.trap || this.facts.awaitsAncestors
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
  missedBy({ deployment }: Grant): string | false {
    const context = contextOf(this.view.type, false);
    return this.untracked.selectedBy(deployment, context, (tokens) => this.facts.selectedBy(deployment, tokens));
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
  readonly #view: WeaveTarget;
  readonly #selected = new WeakMap<Deployment, string | false>();

  constructor({ view, outfit }: Plan) {
    const deployments = view.allDeployments();
    this.#view = view;
    const classes = view.inherits ? view.ancestors().filter((holder) => holder.isClass && holder.isWoven) : [];
    this.hasWovenClass = classes.length > 0;
    this.awaitsAncestors = this.hasWovenClass && classes[0]!.type !== view.type;
    this.mayHaveLayers = deployments.length > 0 || this.hasWovenClass;
    this.isMethodsOnly = deployments.every(({ isMethodsOnly }) => isMethodsOnly);
    this.usesTokens = deployments.some(usesTokens);
    this.toBuild = outfit.grants.filter(
      ({ aspect, deployment }) => aspect.type && this.selectedBy(deployment, view.tokens),
    );
  }

  /** The signature of some member of the class that the deployment selects. */
  selectedBy(deployment: Deployment, tokens: readonly string[]): string | false {
    let signature = this.#selected.get(deployment);
    if (signature === undefined) {
      signature = this.#search(deployment, tokens);
      if (!usesTokens(deployment)) this.#selected.set(deployment, signature);
    }
    return signature;
  }

  #search(deployment: Deployment, tokens: readonly string[]): string | false {
    const view = this.#view;
    const context = contextOf(view.type, false, tokens);
    const members = [...keysOf(view, true)].flatMap((key) => {
      const { parts = [], owner } = propertyOf(view, key, false) ?? {};
      return parts.map(
        ({ kind, original }) => new MemberInfo(context, key, kind, coreOf(original, key, owner).declared, owner),
      );
    });
    const anyMissing = new MemberInfo(context, '*', 'missing');

    const isExtended =
      missingAdvisors([deployment], false).some(({ matcher }) => matcher!.couldSelectMissing(anyMissing)) ||
      introductionsFor(view.type, deployment.introductions).length > 0;
    return deployment.firstOf(members) || (isExtended && anyMissing.signature);
  }
}

function usesTokens({ advisors }: Deployment): boolean {
  return advisors.some(({ needs }) => needs.tokens);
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
