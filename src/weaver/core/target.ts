import { classesOf, classWithPrototype, unwrapClass } from '../../advice/class-notes.js';
import type { MemberIntroduction } from '../../advice/introduction.js';
import type { Class } from '../../pointcut/member.js';
import type { Deployment, Selection } from './deployment.js';
import type { Shadow } from './shadow.js';
import type { Cell } from '../source/facts.js';
import { createPrivateWeakMap } from './private-weak-map.js';
import { WeakCollection } from './weak-collection.js';

/**
 * A class has two holders, its `prototype` and its `static` side. A `view` is a prototype that a container puts between
 * its objects and their class. A `module` holds the functions of a transformed file.
 */
export type Role = 'prototype' | 'static' | 'object' | 'view' | 'module';

/** Deployments that many holders share, and whose owner refreshes those holders when they change. */
export interface DeploymentSource {
  readonly deployments: readonly Deployment[];
}

const NONE: readonly never[] = [];
const holders = createPrivateWeakMap<WeaveTarget>();
const descendants = new WeakMap<object, WeakCollection<WeaveTarget>>();

/** An object whose properties may be woven, with what is asked of it and what has been done to it. */
export class WeaveTarget {
  readonly object: object;
  readonly role: Role;
  readonly type: Class | undefined;

  /** Given to this very target. */
  deployments: readonly Deployment[] = NONE;
  /** The weavers that it is enrolled in, or a view's container. */
  sources: readonly DeploymentSource[] = NONE;
  /** A container's deployments for the object's own properties. Its view covers the rest. */
  ownPropertyLayers: readonly Deployment[] = NONE;
  /** Whether it takes on its ancestors' deployments even if they are not deep. */
  inherits = false;
  tokens: readonly string[] = NONE;
  module: string | undefined;
  cells: Map<PropertyKey, Cell> | undefined;

  readonly shadows = new Map<PropertyKey, readonly Shadow[]>();
  introduced: ReadonlyMap<PropertyKey, MemberIntroduction> | undefined;
  construction: Selection | undefined;
  trap: { readonly proxy: object; forget(): void } | undefined;

  #reference: WeakRef<WeaveTarget> | undefined;
  #followed: readonly WeakCollection<WeaveTarget>[] = NONE;

  constructor(object: object, role: Role) {
    this.object = object;
    this.role = role;
    const isPlain = role !== 'module' && Object.getPrototypeOf(object) !== null;
    this.type = role === 'static' ? (object as Class) : (classesOf(object)[0] ?? (isPlain ? Object : undefined));
    holders.set(object, this);
  }

  get reference(): WeakRef<WeaveTarget> {
    return (this.#reference ??= new WeakRef(this));
  }

  get isClass(): boolean {
    return this.role === 'prototype' || this.role === 'static';
  }

  /** Whether anything has woven it, even with no advice. */
  get isWoven(): boolean {
    return this.deployments.length + this.sources.length + this.#followed.length > 0;
  }

  get isDeep(): boolean {
    return this.deployments.some((deployment) => deployment.isDeep);
  }

  /** The deployments given to it or to its sources. */
  givenDeployments(): readonly Deployment[] {
    return this.sources.reduce((given, { deployments }) => given.concat(deployments), this.deployments);
  }

  /** Those, and the ones that reach it from the classes above it. */
  allDeployments(): readonly Deployment[] {
    const ancestors = this.ancestors().filter((ancestor) => ancestor.isClass);
    const deep = ancestors.find((ancestor) => ancestor.isDeep);
    // Whatever fields deep reaches on an instance, it reaches for all the aspects of that instance's class.
    const giver = deep && this.role === 'object' ? ancestors[0] : deep;
    const fromAbove = this.inherits
      ? ancestors.flatMap((ancestor) => ancestor.givenDeployments())
      : (giver?.allDeployments() ?? NONE);
    if (fromAbove.length + this.ownPropertyLayers.length === 0) return this.givenDeployments();
    return [...new Set([...this.givenDeployments(), ...this.ownPropertyLayers, ...fromAbove])];
  }

  /** The holders on its prototype chain, the nearest first. */
  ancestors(): WeaveTarget[] {
    return parentsOf(this.object).flatMap((parent) => targetOf(parent) ?? NONE);
  }

  /** Asks to be refreshed whenever something on its prototype chain is woven. */
  followAncestors(): void {
    for (const parent of parentsOf(this.object)) {
      let followers = descendants.get(parent);
      if (!followers) descendants.set(parent, (followers = new WeakCollection()));
      if (this.#followed.includes(followers)) continue;
      followers.add(this.reference);
      this.#followed = [...this.#followed, followers];
    }
  }

  descendants(): WeaveTarget[] {
    return descendants.get(this.object)?.list() ?? [];
  }
}

export function targetOf(object: object): WeaveTarget | undefined {
  return holders.get(unwrapClass(object));
}

export function targetFor(target: object): WeaveTarget {
  const object = unwrapClass(target);
  const isPrototype = (): boolean => classWithPrototype(object)?.prototype === object;
  const role = (): Role => (typeof object === 'function' ? 'static' : isPrototype() ? 'prototype' : 'object');
  return holders.get(object) ?? new WeaveTarget(object, role());
}

/** The two holders of a class, or the one of an object. */
export function targetsFor(target: object): WeaveTarget[] {
  const prototype: unknown = typeof target === 'function' ? target.prototype : undefined;
  if (typeof prototype !== 'object' || prototype === null || isRoot(prototype)) return [targetFor(target)];
  return [targetOf(prototype) ?? new WeaveTarget(prototype, 'prototype'), targetFor(target)];
}

/** What an object inherits from, the nearest first, up to but not including `Object.prototype` or `Function.prototype`. */
export function parentsOf(object: object): object[] {
  const parents: object[] = [];
  for (let at = Reflect.getPrototypeOf(object); at && !isRoot(at); at = Reflect.getPrototypeOf(at))
    parents.push(unwrapClass(at));
  return parents;
}

/** Whether this is `Object.prototype` or `Function.prototype`, of any realm. */
export function isRoot(object: object): boolean {
  if (object === Object.prototype || object === Function.prototype) return true;
  const parent = Reflect.getPrototypeOf(object);
  if (typeof object !== 'function') return parent === null && Object.hasOwn(object, 'propertyIsEnumerable');
  return typeof parent === 'object' && Object.hasOwn(object, 'bind') && !Object.hasOwn(object, 'prototype');
}
