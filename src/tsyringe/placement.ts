/** Weaves one resolved object. */

import { isObject, type AnyFunction } from '../intrinsics.js';
import { sameInterceptors } from '../advice/chain/interceptor.js';
import { HeddleError } from '../errors.js';
import { WeaveTransaction } from '../weaver/core/transaction.js';
import { contextOf, MemberInfo, nameOfKey } from '../weaver/core/member-info.js';
import { WeaveTarget, targetOf } from '../weaver/core/target.js';
import { clashError } from '../weaver/features/introductions.js';
import { coreOf, isClass } from '../weaver/core/properties.js';
import { refresh } from '../weaver/refresh.js';
import { createPrivateWeakMap } from '../weaver/core/private-weak-map.js';
import { WeakCollection } from '../weaver/core/weak-collection.js';
import type { Grant } from './grant.js';
import { MAX_TRACKED, type Outfit, type Plan } from './outfit.js';
import type { Scope } from './scope.js';

const NONE: readonly never[] = [];

/** What is known of one resolved object. It does not refer to the object. Its fields are only declared, for speed. */
export class Placement {
  /** The container whose aspects it carries. */
  declare home: Scope;
  declare plan: Plan;
  declare tokens: readonly string[];
  /** What was resolved in order to build it. */
  declare holds: readonly Held[];
  /** Whether a container other than its home has handed it out. */
  declare isLent: boolean;
  declare keys: readonly PropertyKey[];
  declare functions: ReadonlyMap<PropertyKey, AnyFunction> | undefined;
  /** The last outfit that was found to have no quarrel with sharing it. */
  declare clearedFor: { readonly outfit: Outfit; readonly revision: number } | undefined;

  constructor(object: object, home: Scope, plan: Plan, tokens: readonly string[], holds: readonly Held[]) {
    this.home = home;
    this.plan = plan;
    this.tokens = tokens;
    this.holds = holds;
    this.clearedFor = undefined;
    this.isLent = false;
    this.survey(object);
  }

  /** Notes the object's own properties, running no getter. */
  survey(object: object): void {
    let functions: Map<PropertyKey, AnyFunction> | undefined;
    this.keys = ownKeysOf(object);
    for (const key of this.keys) {
      const value: unknown = Reflect.getOwnPropertyDescriptor(object, key)?.value;
      if (typeof value === 'function' && !isClass(value)) (functions ??= new Map()).set(key, value);
    }
    this.functions = functions;
  }

  /** The signature of some member that the aspect selects. */
  selectedBy({ deployment }: Grant): string | false {
    const inClass = this.plan.facts.selectedBy(deployment, this.tokens);
    if (inClass || (deployment.isMethodsOnly && !this.functions)) return inClass;
    const context = contextOf(this.plan.view.type, false, this.tokens);
    const members = this.keys.flatMap((key) => {
      const fn = this.functions?.get(key);
      if (fn) return [new MemberInfo(context, key, 'method', coreOf(fn, key, undefined).declared)];
      return [new MemberInfo(context, key, 'get'), new MemberInfo(context, key, 'set')];
    });
    return deployment.firstOf(members);
  }

  get mayHaveOwnMembers(): boolean {
    const { mayHaveLayers, isMethodsOnly } = this.plan.facts;
    return mayHaveLayers && (this.functions !== undefined || (!isMethodsOnly && this.keys.length > 0));
  }

  /** The aspect classes that it needs an instance of. */
  get toBuild(): readonly Grant[] {
    const { outfit, facts } = this.plan;
    return this.mayHaveOwnMembers
      ? outfit.grants.filter((grant) => grant.aspect.type && this.selectedBy(grant))
      : facts.toBuild;
  }
}

/** The same as `Reflect.ownKeys`, in less than half the time. */
function ownKeysOf(object: object): PropertyKey[] {
  const names = Object.getOwnPropertyNames(object);
  const symbols = Object.getOwnPropertySymbols(object);
  return symbols.length === 0 ? names : [...names, ...symbols];
}

/** An object that will be resolved later: behind a `delay()` proxy, at which nothing may look, or a promise. */
export class Delayed {
  readonly home: Scope;
  /** The object's placement, once it has come. */
  readonly holds: Held[] = [];
  hasCome = false;
  /** The aspects of the containers that have been handed it meanwhile. It cannot carry them, so none may select it. */
  readonly foreign = new WeakCollection<Grant>();

  constructor(home: Scope) {
    this.home = home;
  }
}

export type Held = Placement | Delayed;

export const placements = createPrivateWeakMap<Held | undefined>();

/** The placement of a call's `this`, or of what that inherits from. */
export function placementBehind(target: unknown): Placement | undefined {
  for (let at = target; isObject(at); at = Reflect.getPrototypeOf(at)) {
    const found = placements.get(at);
    if (found) return found instanceof Delayed ? found.holds.find((held) => held instanceof Placement) : found;
  }
  return undefined;
}

export function planWithTokens(plan: Plan, tokens: readonly string[]): Plan {
  return plan.facts.usesTokens ? plan.forTokens(tokens) : plan;
}

/** Weaves an object that has not been seen before. */
export function adopt(object: object, placement: Placement): void {
  // The stamp goes on first: once the prototype has changed, V8 would make a new hidden class for each object.
  placements.set(object, placement);
  try {
    dress(object, placement);
  } catch (error) {
    placements.set(object, undefined);
    throw error;
  }
}

/** Makes the object what its placement says. Only an object with woven properties of its own needs a transaction. */
export function dress(object: object, placement: Placement, transaction?: WeaveTransaction): void {
  const { plan } = placement;
  if (plan.view.introduced) checkClashes(placement);
  if (transaction || placement.mayHaveOwnMembers || targetOf(object)) {
    if (transaction) dressFully(object, placement, transaction);
    else WeaveTransaction.weave((own) => dressFully(object, placement, own));
  } else if (!Reflect.setPrototypeOf(object, plan.worn)) checkCanGoWithout(plan);

  if (plan.count++ < MAX_TRACKED) plan.objects.add(new WeakRef(object));
  else {
    if (!placement.home.hasUntracked) placement.home.mark('hasUntracked');
    plan.untracked.add(placement);
  }
}

function dressFully(object: object, placement: Placement, transaction: WeaveTransaction): void {
  const { plan, tokens } = placement;
  if (!transaction.setPrototype(object, plan.worn)) checkCanGoWithout(plan);
  const holder = targetOf(object) ?? (placement.mayHaveOwnMembers ? new WeaveTarget(object, 'object') : undefined);
  if (!holder) return;
  transaction.assign(holder, 'tokens', tokens);
  transaction.assign(holder, 'inherits', true);
  transaction.assign(holder, 'ownPropertyLayers', plan.outfit.deployments);
  refresh(holder, transaction);
  if (holder.shadows.size === 0 && !plan.facts.hasWovenClass) return;
  holder.followAncestors();
  plan.holders.add(holder.reference);
}

/** Takes off what is no longer active. */
export function undress(plan: Plan, transaction: WeaveTransaction): void {
  const { view, outfit } = plan;
  const { deployments, isOver } = outfit;
  if (isOver) Object.assign(view, { inherits: false, sources: NONE });
  refresh(view, transaction);
  plan.forgetFacts();
  const isCurrent = (object: object): boolean => (placements.get(object) as Placement | undefined)?.plan === plan;
  const objects = plan.objects.list().filter(isCurrent);
  for (const object of objects) {
    if (Reflect.getPrototypeOf(object) === view.object) Reflect.setPrototypeOf(object, plan.worn);
  }
  const holders = new Set<WeaveTarget>([
    ...plan.holders.list(),
    ...view.descendants(),
    ...objects.flatMap((object) => targetOf(object) ?? NONE),
  ]);
  for (const holder of holders) {
    if (isCurrent(holder.object)) Object.assign(holder, { ownPropertyLayers: deployments, inherits: !isOver });
    refresh(holder, transaction);
  }
}

/** A frozen object cannot wear its view, which is no loss if that adds no advice. */
function checkCanGoWithout({ view }: Plan): void {
  const addsAdvice = [...view.shadows.values()]
    .flat()
    .some(({ chain, core }) => !sameInterceptors(chain!.interceptors, core.interceptors));
  if (!addsAdvice && !view.introduced && !view.trap) return;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `An aspect selects members of ${view.type?.name}, but the resolved object is frozen or sealed. Weave its class with @Weave instead.`,
  );
}

function checkClashes({ plan: { view }, keys }: Placement): void {
  const key = keys.find((own) => view.introduced!.has(own));
  if (key !== undefined) throw clashError(view.introduced!.get(key)!, `${view.type?.name}.${nameOfKey(key)}`);
}
