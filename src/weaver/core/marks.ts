/** How the weaver tells that a container has resolved an object, and which advice that container adds. */

import type { Chain } from '../../advice/chain/chain.js';
import { defineProperty, isObject } from '../../intrinsics.js';
import type { Deployment } from './deployment.js';
import { createPrivateWeakMap } from './private-weak-map.js';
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
}

/** A private field is fast to read, but cannot be seen through a `Proxy` or by an object that inherits. This can. */
export const MARK = Symbol('heddle.container');

export const ownMarks = createPrivateWeakMap<Mark | undefined>();

export function setMark(object: object, mark: Mark): void {
  ownMarks.set(object, mark);
  // A function, since reactive proxies wrap the objects that are read through them.
  defineProperty(object, MARK, { value: () => mark, configurable: true });
}

export function removeMark(object: object): void {
  ownMarks.set(object, undefined);
  Reflect.deleteProperty(object, MARK);
}

/** The mark of an object, of what it inherits from, or of what it is a proxy for. */
export function markOf(value: unknown): Mark | undefined {
  if (!isObject(value)) return undefined;
  try {
    return ownMarks.get(value) ?? (value as { [MARK]?: () => Mark })[MARK]?.();
  } catch {
    // A proxy may throw for a property that its object lacks.
    return undefined;
  }
}
