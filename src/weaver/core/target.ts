import type { MemberIntroduction } from '../../advice/introduction.js';
import {
  classesOf,
  classWithPrototype,
  isRoot,
  learnClass,
  parentsOf,
  unwrapClass,
  visible,
} from '../../advice/lineage.js';
import { isObject, type AnyFunction } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { factsOf } from '../source/facts.js';
import type { Deployment, Selection } from './deployment.js';
import { createPrivateWeakMap } from './private-weak-map.js';
import { shadowOf, type DispatchTable, type Shadow } from './shadow.js';
import type { WeaveTransaction } from './transaction.js';
import { WeakCollection } from './weak-collection.js';

/** A class is two targets, its `prototype` and its `static` side. A `module` has the functions of a transformed file. */
export type Role = 'prototype' | 'static' | 'object' | 'module';

/** Deployments that many targets share: a weaver's, or a container's. */
export interface DeploymentSource {
  readonly deployments: readonly Deployment[];
}

/** A function that transformed code calls by way of a variable, so that it can be woven though no property can change. */
export interface Cell {
  /** The public method that stands for it, if any. The cell is used only while the class still has that method. */
  readonly entry: AnyFunction | undefined;
  /** Runs the code unadvised. It has the original's `length`, and is `async` or a generator if that is. */
  readonly body: AnyFunction;
  /** While this is set, transformed code calls it instead of the body. */
  wrapper: AnyFunction | undefined;
}

/** What has to be worked out again when something on its prototype chain is woven. */
export type Follower = WeaveTarget | { readonly depth: number; refresh(transaction: WeaveTransaction): void };

const NONE: readonly never[] = [];
const targets = createPrivateWeakMap<WeaveTarget>();
const objectTargets = new WeakSet<object>();
const followers = new WeakMap<object, WeakCollection<Follower>>();

/** An object whose properties may be woven, with what is asked of it and what has been done to it. */
export class WeaveTarget {
  /** `deep` moves a class's members to its replacement, and this moves with them. */
  object: object;
  readonly role: Role;
  readonly type: Class | undefined;

  /** Given to this very target. */
  deployments: readonly Deployment[] = NONE;
  /** The weavers that it is enrolled in. */
  sources: readonly DeploymentSource[] = NONE;
  dispatch: DispatchTable | undefined;
  module: string | undefined;
  cells: Map<PropertyKey, Cell> | undefined;

  readonly shadows = new Map<PropertyKey, readonly Shadow[]>();
  introduced: ReadonlyMap<PropertyKey, MemberIntroduction> | undefined;
  construction: Selection | undefined;
  trap: { readonly proxy: object; forget(): void } | undefined;
  /** Whether anything has woven it, even with no advice. */
  isWoven = false;
  /** Whether objects of this very class have been built other than by a container. Only `deep` can tell. */
  isBuiltDirectly = false;
  /** How many keys, its own and inherited, a class had when it was last refreshed. */
  keyCount = -1;
  /** Tests that nobody has changed the prototype since it was last refreshed. */
  isIntact: (() => boolean) | undefined;

  #reference: WeakRef<WeaveTarget> | undefined;

  constructor(object: object, role: Role) {
    this.object = visible(object);
    this.role = role;
    const isPlain = role !== 'module' && Object.getPrototypeOf(object) !== null;
    this.type =
      role === 'static' ? unwrapClass(object as Class) : (classesOf(object)[0] ?? (isPlain ? Object : undefined));
    targets.set(unwrapClass(object), this);
    if (role === 'object') objectTargets.add(object);
    // An instance may have been given wrappers before it was a target.
    for (const key of role === 'object' ? Reflect.ownKeys(object) : NONE) {
      const shadow = shadowOf(Reflect.getOwnPropertyDescriptor(object, key)?.value);
      if (shadow?.instance === object && shadow.member.key === key) this.shadows.set(key, [shadow]);
    }
  }

  get reference(): WeakRef<WeaveTarget> {
    return (this.#reference ??= new WeakRef(this));
  }

  get depth(): number {
    return parentsOf(this.object).length;
  }

  get isClass(): boolean {
    return this.role === 'prototype' || this.role === 'static';
  }

  get isDeep(): boolean {
    // Every construction under deep asks, and Array's methods may be woven.
    const { deployments } = this;
    for (let at = 0; at < deployments.length; at++) if (deployments[at]!.isDeep) return true;
    return false;
  }

  /** The deployments given to it or to its weavers. */
  givenDeployments(): readonly Deployment[] {
    return this.sources.reduce((given, { deployments }) => given.concat(deployments), this.deployments);
  }

  /** Those, and the ones that reach its own members from the classes above it. */
  allDeployments(): readonly Deployment[] {
    const ancestors = this.ancestors();
    const isReached = this.isClass
      ? this.sources.length > 0 || ancestors.some(({ isDeep }) => isDeep)
      : seesInstances(ancestors);
    return isReached && ancestors.length > 0
      ? union(this.givenDeployments(), classDeployments(ancestors))
      : this.givenDeployments();
  }

  /** The targets on its prototype chain, the nearest first. */
  ancestors(): WeaveTarget[] {
    return targetsOf(parentsOf(this.object));
  }

  /** Asks to be refreshed whenever something on its prototype chain is woven. */
  followAncestors(): void {
    this.isWoven = true;
    for (const parent of parentsOf(this.object)) followersOf(parent).add(this.reference);
  }

  descendants(): Follower[] {
    return followers.get(unwrapClass(this.object))?.list() ?? [];
  }
}

export function followersOf(object: object): WeakCollection<Follower> {
  let found = followers.get(unwrapClass(object));
  if (!found) followers.set(unwrapClass(object), (found = new WeakCollection()));
  return found;
}

/** Whether `deep` or the source transform shows the weaver each new object of these classes. */
export function seesInstances(ancestors: readonly WeaveTarget[]): boolean {
  return ancestors.some(({ isDeep, isClass, type }) => isDeep || (isClass && factsOf(type)?.showsInstances));
}

export function classDeployments(ancestors: readonly WeaveTarget[]): Deployment[] {
  return ancestors.flatMap((ancestor) => (ancestor.isClass ? ancestor.givenDeployments() : NONE));
}

export function union<Item>(a: readonly Item[], b: readonly Item[]): readonly Item[] {
  return b.length === 0 ? a : [...new Set([...a, ...b])];
}

export function targetOf(object: object): WeaveTarget | undefined {
  return targets.get(unwrapClass(object));
}

/** As `targetOf`, but several times faster for an instance that has none, as most have not. */
export function isObjectTarget(object: object): boolean {
  return objectTargets.has(object);
}

export function targetsOf(objects: readonly object[]): WeaveTarget[] {
  return objects.flatMap((object) => targetOf(object) ?? NONE);
}

export function targetFor(object: object): WeaveTarget {
  const isPrototype = (): boolean => classWithPrototype(object)?.prototype === unwrapClass(object);
  const role = (): Role => (typeof object === 'function' ? 'static' : isPrototype() ? 'prototype' : 'object');
  return targetOf(object) ?? new WeaveTarget(object, role());
}

/** The two targets of a class, or the one of an object. */
export function targetsFor(given: object): WeaveTarget[] {
  const prototype: unknown = typeof given === 'function' ? given.prototype : undefined;
  if (!isObject(prototype) || isRoot(prototype)) return [targetFor(given)];
  learnClass(given as Class);
  return [targetOf(prototype) ?? new WeaveTarget(prototype, 'prototype'), targetFor(given)];
}
