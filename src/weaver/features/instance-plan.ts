/** Works out how to weave what exists only on instances, for `deep`, containers and the source transform alike. */

import type { Chain } from '../../advice/chain/chain.js';
import type { Factory } from '../../advice/chain/generated-chain.js';
import { arrange } from '../../advice/chain/interceptor.js';
import { classesOf, isRoot, parentsOf } from '../../advice/lineage.js';
import type { AnyFunction } from '../../intrinsics.js';
import { selectFrom, type Deployment } from '../core/deployment.js';
import { ownMarkOf } from '../core/marks.js';
import { contextOf, type Context, type MemberInfo } from '../core/member-info.js';
import { checkTiming, planChain } from '../core/plan-chain.js';
import { boundCopies } from '../core/plan-member.js';
import { keysOf, readProperty } from '../core/properties.js';
import { Shadow, shadowOf } from '../core/shadow.js';
import {
  classDeployments,
  followersOf,
  isObjectTarget,
  seesInstances,
  targetOf,
  targetsOf,
  WeaveTarget,
} from '../core/target.js';
import { WeaveTransaction } from '../core/transaction.js';
import { WeakCollection } from '../core/weak-collection.js';
import { setShadows } from '../core/weave-property.js';
import { reportForgotten, reportTakenFields } from '../diagnostics/report-gaps.js';
import { refreshFamilies, refreshTarget } from '../refresh.js';
import { factsOf, recordFacts } from '../source/facts.js';
import { selfReferencesOf } from '../source/self-references.js';
import { ForgottenMembers } from './forgotten-members.js';
import { InstanceChain, namingCompilerFor } from './instance-chain.js';
import { functionIn, hasFixedSymbols, InstanceShape, ownKeysOf } from './instance-shape.js';

/** A weak reference to each object would cost more than building it, so only so many of a class are remembered. */
const MAX_REMEMBERED = 1000;
/** Keys may come from outside, so what is kept of them is bounded. */
const MAX_SHAPES = 16;
const NONE: readonly never[] = [];

/** A shape, and what to do to each object that has it. */
export interface ShapePlan {
  readonly shape: InstanceShape;
  /** The chain of each selected function, but for its body. Without these, each object is woven as a target. */
  readonly chains: readonly Chain[] | undefined;
  /** What makes the wrapper of each. */
  readonly compilers: Factory[];
  isForgotten: boolean;
  /** For a container, which keeps here what it has worked out about these objects. */
  needed: unknown;
}

/** What a plan has worked out. A refresh replaces it, and that is how the wrappers made from it know that they are old. */
export interface PlanState {
  readonly deployments: readonly Deployment[];
  readonly shapes: ShapePlan[];
  wantsFields?: boolean;
  /** Whether a new object's symbols need not be listed. */
  skipsSymbols?: boolean;
  /** The wrapped methods that the constructor binds in their own place. */
  rebound?: readonly PropertyKey[];
}

/** How the objects of one class are woven. It is worked out once for each shape, and replayed on each object. */
export class InstancePlan {
  readonly prototype: object | null;
  readonly context: Context;
  readonly depth: number;
  readonly reference: WeakRef<this> = new WeakRef(this);
  state: PlanState = { deployments: NONE, shapes: [] };
  /** Whether it has woven objects that it does not remember. */
  hasForgotten = false;
  /** Plans that differ only in their tokens share this. */
  protected counter = { remembered: 0 };
  protected readonly forgotten = new ForgottenMembers();
  readonly #objects = new WeakCollection<object>();
  readonly #isRemembered = new WeakSet<object>();

  constructor(prototype: object | null, tokens?: readonly string[]) {
    this.prototype = prototype;
    this.context = contextOf(prototype ? (classesOf(prototype)[0] ?? Object) : undefined, false, tokens);
    this.depth = this.prototypes().length;
  }

  /** The objects that a change of advice reaches at once. */
  get objects(): object[] {
    return this.#objects.list();
  }

  remember(object: object): void {
    if (this.#isRemembered.has(object)) return;
    this.#isRemembered.add(object);
    this.#objects.add(new WeakRef(object));
    this.counter.remembered++;
  }

  /** Works the plan out for the first time, and has it refreshed whenever its classes are woven. */
  start(transaction: WeaveTransaction): this {
    this.refresh(transaction);
    for (const each of this.prototypes()) followersOf(each).add(this.reference);
    transaction.onUndo(() => this.stop());
    return this;
  }

  stop(): void {
    for (const each of this.prototypes()) followersOf(each).delete(this.reference);
  }

  refresh(transaction: WeaveTransaction): void {
    const earlier = this.state.deployments;
    this.update(transaction);
    for (const object of this.objects) {
      const plan = ownMarkOf(object)?.plan ?? this;
      if (plan instanceof InstancePlan) plan.weave(object, plan.planFor(object), transaction);
    }
    const added = this.state.deployments.filter((deployment) => !earlier.includes(deployment));
    if (!transaction.isWeaving) return;
    reportForgotten(this.forgotten.unwrapped, added, transaction);
    if (this.counter.remembered > 0 && factsOf(this.context.type)?.showsInstances)
      reportTakenFields(this.context, added, transaction);
  }

  /** Whether any advice asks for data fields. If not, the transform leaves its objects unseen, and that is noted. */
  wantsFields(): boolean {
    const { state, context } = this;
    if (state.wantsFields === undefined) {
      state.wantsFields = state.deployments.some(({ advisors }) => advisors.some(({ needs }) => needs.access));
      if (!state.wantsFields && context.type) recordFacts(context.type, { hasUnseenInstances: true });
    }
    return state.wantsFields;
  }

  /** For an object whose constructor has just run, with the class's wrappers in place. */
  noteBoundCopies(object: object): void {
    const keys = (this.state.rebound ??= this.#reboundKeys());
    for (let at = 0; at < keys.length; at++) {
      const value: unknown = Reflect.getOwnPropertyDescriptor(object, keys[at]!)?.value;
      if (typeof value !== 'function') continue;
      // A method that is assigned to a prototype, as in ES5, has no name.
      const isAnonymous = value.name === 'bound ' && this.#methodName(keys[at]!) === '';
      if (isAnonymous || value.name === `bound ${String(keys[at])}`) boundCopies.add(value);
    }
  }

  #methodName(key: PropertyKey): string | undefined {
    return (readProperty(this.prototype!, key)?.descriptor.value as AnyFunction | undefined)?.name;
  }

  #reboundKeys(): PropertyKey[] {
    const { rebound, bindsAll } = selfReferencesOf(this.context.type ?? Object);
    const keys = this.depth === 0 ? NONE : bindsAll ? keysOf(this.prototype!, true) : rebound;
    return [...keys].filter((key) => shadowOf(readProperty(this.prototype!, key)?.descriptor.value)?.chain);
  }

  /** Whether it no longer remembers new objects. */
  get isFull(): boolean {
    return this.counter.remembered >= MAX_REMEMBERED;
  }

  /** `isNew` says that its constructor has only just run. Listing symbols then costs more than all the rest. */
  knownPlanFor(object: object, isNew: boolean): ShapePlan | undefined {
    const { shapes } = this.state;
    const onlyNames = isNew && this.isFull && (this.state.skipsSymbols ??= hasFixedSymbols(this.context.type));
    const keys = onlyNames ? Object.getOwnPropertyNames(object) : ownKeysOf(object);
    for (let at = 0; at < shapes.length; at++) if (shapes[at]!.shape.fits(object, keys, onlyNames)) return shapes[at];
    return undefined;
  }

  planFor(object: object, isNew = false): ShapePlan {
    return this.knownPlanFor(object, isNew) ?? this.#newPlanFor(object);
  }

  #newPlanFor(object: object): ShapePlan {
    const { shapes } = this.state;
    const shape = new InstanceShape(object, this.context);
    const planned = {
      shape,
      chains: WeaveTransaction.weave((each) => this.chainsFor(shape, each)),
      compilers: [],
      isForgotten: false,
      needed: undefined,
    };
    if (shape.isPlain && shapes.unshift(planned) > MAX_SHAPES) shapes.pop();
    return planned;
  }

  /** A transaction is given for an object that is in use already. */
  weave(object: object, planned: ShapePlan, transaction?: WeaveTransaction): void {
    const { shape, chains } = planned;
    const isDone =
      chains &&
      !isObjectTarget(object) &&
      (transaction
        ? chains.length === 0 && shape.methods.every(({ key }) => !shadowOf(Reflect.get(object, key)))
        : chains.length === 0 || this.#replay(object, planned));
    if (!isDone) {
      if (transaction) refreshTarget(instanceTarget(object), transaction);
      else WeaveTransaction.weave((own) => refreshTarget(instanceTarget(object), own));
    } else if (!this.isFull) this.remember(object);
    else if (!planned.isForgotten && !this.#isRemembered.has(object)) this.#forget(planned);
  }

  protected prototypes(): object[] {
    return this.prototype && !isRoot(this.prototype) ? [this.prototype, ...parentsOf(this.prototype)] : [];
  }

  protected update(transaction: WeaveTransaction): void {
    const ancestors = targetsOf(this.prototypes());
    transaction.assign(this, 'state', {
      deployments: seesInstances(ancestors) ? classDeployments(ancestors) : NONE,
      shapes: [],
    });
  }

  protected chainsFor(shape: InstanceShape, transaction: WeaveTransaction): Chain[] | undefined {
    const { deployments } = this.state;
    if (deployments.some((each) => !each.isMethodsOnly && each.firstSelected(shape.accesses))) return undefined;
    const selections = shape.methods
      .map((member) => ({ member, interceptors: arrange(selectFrom(deployments, member, transaction)) }))
      .filter(({ interceptors }) => interceptors.length > 0);
    // A function in a method's place, or one that the class makes from the field's first value, may call a wrapper.
    const isInMethodsPlace = (key: PropertyKey): boolean => this.prototypes().some((each) => Object.hasOwn(each, key));
    const { rebound } = selfReferencesOf(this.context.type ?? Object);
    if (
      selections.some(
        ({ member: { key, name } }) => shape.unusual.has(key) || isInMethodsPlace(key) || rebound.has(name),
      )
    )
      return undefined;
    const dependsOn = { object: this as Record<PropertyKey, unknown>, key: 'state', seen: this.state };
    return selections.map(
      (selection) => (checkTiming(selection), planChain(selection, selection.member.declared!, { dependsOn })),
    );
  }

  protected interceptorsFor(_object: object, chain: Chain): Chain['interceptors'] {
    return chain.interceptors;
  }

  /** Returns whether the object allowed it. */
  #replay(object: object, { shape, chains, compilers }: ShapePlan): boolean {
    if (!Object.isExtensible(object)) return false;
    const fields = object as Record<PropertyKey, AnyFunction>;
    for (let at = 0; at < chains!.length; at++) {
      const planned = chains![at]!;
      const { key, declared } = planned.facts.member as MemberInfo;
      const present = fields[key]!;
      const body = functionIn(present, object)!;
      const shadow = present === body ? new Shadow('own', refreshInstance, undefined, object) : shadowOf(present)!;
      if (shadow.chain && (shadow.member.key !== key || shadow.chain.dependsOn === planned.dependsOn)) continue;
      const chain = new InstanceChain(planned, body, this.interceptorsFor(object, planned));
      const isBare = shape.isBare && Object.keys(body).length === 0;
      const wrapper =
        isBare && !shadow.chain
          ? shadow.installBare(chain, (compilers[at] ??= namingCompilerFor(chain)))
          : shadow.install(chain, { original: body, body, declared, interceptors: NONE, isBare });
      try {
        fields[key] = wrapper;
      } catch {
        // Reflect.set would say the same of a property that is read-only, at ten times the cost.
        return false;
      }
      // This object may have an accessor there, which ignores what it is given.
      if (fields[key] === present && present !== wrapper) return false;
    }
    return true;
  }

  #forget(planned: ShapePlan): void {
    planned.isForgotten = this.hasForgotten = true;
    this.forgotten.add(planned.shape, planned.chains!);
  }
}

export function instanceTarget(object: object): WeaveTarget {
  const target = targetOf(object) ?? new WeaveTarget(object, 'object');
  target.followAncestors();
  return target;
}

/** A wrapper whose plan has changed makes its object a target, which is kept up to date from then on. */
function refreshInstance(shadow: Shadow): void {
  WeaveTransaction.unweave((transaction) => {
    const target = instanceTarget(shadow.instance!);
    const shadows = target.shadows.get(shadow.member.key) ?? NONE;
    if (!shadows.includes(shadow)) setShadows(target, shadow.member.key, [...shadows, shadow], transaction);
    refreshFamilies([target], transaction);
  });
}
