/** How the weaver tells that a container has resolved an object, and which advice that container adds. */

import type { Chain } from '../../advice/chain/chain.js';
import { defineProperty, internally } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import type { Deployment } from './deployment.js';
import type { Shadow } from './shadow.js';

/** What a container adds to all its objects of one class. */
export interface ContainerAdvice {
  readonly prototype: object | null;
  readonly tokens: readonly string[];
  /** The container's own, and those of the class and its ancestors. */
  readonly deployments: readonly Deployment[];
  /** The selected members for which the class cannot have a dispatcher, so that each object needs a wrapper. */
  readonly undispatched: ReadonlySet<PropertyKey>;
  /** Whether it introduces members or answers missing methods, which also takes a change to each object. */
  readonly extendsObjects: boolean;
  /** What a dispatcher of the class runs for these objects. */
  chainFor(shadow: Shadow): Chain;
  /** Has the object refreshed whenever this advice changes. */
  remember(object: object): void;
}

export interface Mark {
  /** There is none once the container has been unweaved. */
  readonly plan: ContainerAdvice | undefined;
  /** The container's instance of an aspect class that a weaver would otherwise build, if it has one. */
  aspectOf(type: Class): object | undefined;
  /** What a token stands for in the object's container. */
  injected(token: unknown): unknown;
  /** Set while the object's constructor runs. Builds its aspects, and says whether that could be done yet. */
  readonly prepare?: () => boolean;
}

/** The key of the mark. It is not enumerable, and yet can be read through a `Proxy` or from an object that inherits. */
export const MARK = Symbol('heddle.container');

interface Marked {
  /** A function, since reactive proxies wrap the objects that are read through them. */
  readonly [MARK]?: () => Mark;
}

const { hasOwn } = Object;
/** For the objects that can take no new property. Most programs have none, and skip the lookup. */
let ofFrozen: WeakMap<object, Mark> | undefined;

let findUnfinished: ((object: object) => Mark | undefined) | undefined;

/** Says how to find the mark for an object whose constructor a container is running. */
export function findUnfinishedWith(find: typeof findUnfinished): void {
  findUnfinished = find;
}

export function unfinishedMarkOf(value: unknown): Mark | undefined {
  return typeof value === 'object' && value ? findUnfinished?.(value) : undefined;
}

export function setMark(object: object, mark: Mark): void {
  if (!defineProperty(object, MARK, { value: () => mark, configurable: true }))
    (ofFrozen ??= new WeakMap()).set(object, mark);
}

export function removeMark(object: object): void {
  Reflect.deleteProperty(object, MARK);
  ofFrozen?.delete(object);
}

export function ownMarkOf(object: object): Mark | undefined {
  return ofFrozen?.get(object) ?? (hasOwn(object, MARK) ? markOf(object) : undefined);
}

/** The mark of an object, of what it inherits from, or of what it is a proxy for. */
export function markOf(value: unknown): Mark | undefined {
  try {
    return (
      (value as Marked | undefined)?.[MARK]?.() ??
      (ofFrozen && internally(() => ofFrozen!.get(value as object))) ??
      unfinishedMarkOf(value)
    );
  } catch {
    // A proxy may throw for a property that its object lacks.
    return undefined;
  }
}
