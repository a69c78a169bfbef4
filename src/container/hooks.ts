/** The ways in which adapters get between a container and what it makes. */

import type { Class } from '../pointcut/index.js';
import { copyMetadata } from '../weaver/index.js';

const installed = new WeakMap<object, { users: number; readonly remove: () => void }>();

/** Replaces some of an object's methods until every caller has released them, by the function that this returns. */
export function hookMethods<Methods extends object>(
  object: Methods,
  hooksFor: (originals: Methods) => Partial<Methods>,
): () => void {
  let hooked = installed.get(object);
  if (!hooked) {
    const originals = Object.create(null, Object.getOwnPropertyDescriptors(object)) as Methods;
    const hooks = hooksFor(originals);
    Object.assign(object, hooks);
    const remove = (): void => {
      // A hook that someone has wrapped in turn stays, and passes through for containers that are not woven.
      for (const name of Object.keys(hooks) as (keyof Methods)[])
        if (object[name] === hooks[name]) object[name] = originals[name];
      installed.delete(object);
    };
    installed.set(object, (hooked = { users: 0, remove }));
  }
  hooked.users++;
  return () => void (--hooked.users === 0 && hooked.remove());
}

/** A constructor that a container can take for `type`, with its name and its metadata, and that calls `construct`. */
export function constructorLike(type: Class, construct: (args: unknown[]) => unknown): Class {
  const like = function (...args: unknown[]): unknown {
    return construct(args);
  };
  Object.setPrototypeOf(like, type);
  Object.defineProperties(like, {
    name: { value: type.name },
    length: { value: type.length },
    prototype: { value: type.prototype as object },
  });
  copyMetadata(type, like);
  return like as unknown as Class;
}
