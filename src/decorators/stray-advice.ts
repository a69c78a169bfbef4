/** Warns of an advice method whose class is no aspect, since nothing would ever run it. */

import { isAspect, isAspectClass } from '../advice/aspect.js';
import { otherCopies } from '../advice/copies.js';
import { classesOf, lineageOf } from '../advice/lineage.js';
import { warn } from '../errors.js';
import { internally } from '../intrinsics.js';
import type { Class } from '../pointcut/member.js';
import type { DecoratedMember } from './decorated.js';

/** The classes that have just been given advice, and that no `@Aspect` has yet been put on or inherited from. */
const unmarked = new Set<Class>();
const warned = new WeakSet<Class>();

/**
 * Class decorators run after those of members, so the check has to wait: for the class's first object where the
 * decorator has a context, and otherwise until the running code has finished.
 */
export function expectAspect(decorator: string, { key, type, context }: DecoratedMember): void {
  const report = (owner: Class | undefined): void => {
    if (!owner || warned.has(owner)) return;
    // Another copy of Heddle may have marked it, and weaving with it is then an error that says so.
    if (otherCopies().some((copy) => copy.isAspect?.(owner))) return;
    warned.add(owner);
    warn(
      `${decorator} is on ${owner.name}.${String(key)}, but ${owner.name} is not an aspect, so its advice does not run. ` +
        'Mark the class with @Aspect(), even if it is only a base for aspects. To advise this method itself, use @Advise.',
    );
  };
  let isChecked = false;
  context?.addInitializer(function (this: unknown) {
    if (isChecked) return;
    isChecked = true;
    internally(() => isAspect(this) || report(classesOf(this as object)[0]));
  });
  if (!type) return;
  unmarked.add(type);
  void Promise.resolve().then(() => internally(() => unmarked.delete(type) && (isAspectClass(type) || report(type))));
}

/** An aspect runs the advice of its ancestors, even of those that are not marked. */
export function noteAspect(type: Class): void {
  for (const each of lineageOf(type)) unmarked.delete(each);
}
