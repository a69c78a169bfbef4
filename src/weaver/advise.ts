import type { AspectLike } from '../advice/aspect.js';
import { internally, isClass, type AnyFunction } from '../intrinsics.js';
import { HeddleError, show } from '../errors.js';
import { contextOf } from './core/member-info.js';
import { directAspects, weaveDirect } from './features/direct.js';
import { nameOf } from './source/facts.js';
import { stateOf, weaver } from './weaver.js';

/**
 * Returns a woven function, and leaves the given one as it is. The advice needs no pointcut.
 *
 * @example
 * ```ts
 * const safeDelete = advise(deleteFizz, before(({ args: [credential] }) => authorize(credential)));
 * ```
 * @typeParam Fn - The type of the function, which the woven one keeps.
 */
export function advise<Fn extends (...args: never) => unknown>(fn: Fn, ...advice: AspectLike[]): Fn {
  return internally(() => {
    if (typeof fn !== 'function' || isClass(fn)) {
      throw new HeddleError(
        'ERR_UNWEAVABLE',
        `advise() needs a plain function, but got ${show(fn)}. For a class or an object, use weave().`,
      );
    }
    const functions = [{ kind: 'function', fn: fn as unknown as AnyFunction }] as const;
    const member = { context: contextOf(undefined, false), key: nameOf(fn), functions };
    return weaveDirect(
      directAspects('advise()', advice),
      member,
      stateOf(weaver).builder.instanceFor,
    )[0] as unknown as Fn;
  });
}
