/** Weaves what exists only on objects: fields that hold functions, and data fields if advice asks for those. */

import { classesOf } from '../../advice/class-notes.js';
import { internally } from '../../intrinsics.js';
import { WeaveTransaction } from '../../weaver/core/transaction.js';
import { targetFor, targetOf, parentsOf } from '../../weaver/core/target.js';
import { refresh, weaving } from '../../weaver/refresh.js';
import { factsOf, recordFacts } from '../../weaver/source/facts.js';
import { createPrivateWeakMap } from '../../weaver/core/private-weak-map.js';

const verdicts = createPrivateWeakMap<{ readonly revision: number; readonly wantsFields: boolean }>();

/** Gives an object the advice of its classes, now and whenever that changes. */
export function weaveInstance(instance: object): void {
  WeaveTransaction.weave((transaction) => {
    const holder = targetFor(instance);
    holder.inherits = true;
    holder.followAncestors();
    refresh(holder, transaction);
  });
}

/** Whether any advice on the objects with this prototype asks for data fields. If not, they go unseen, and that is noted. */
export function wantsFields(prototype: object): boolean {
  const known = verdicts.get(prototype);
  if (known?.revision === weaving.revision) return known.wantsFields;
  return internally(() => {
    const isWanted = [prototype, ...parentsOf(prototype)]
      .flatMap((each) => (targetOf(each)?.isClass ? targetOf(each)!.givenDeployments() : []))
      .some(({ advisors }) => advisors.some(({ needs }) => needs.access));
    const [type] = classesOf(prototype);
    if (!isWanted && type && !factsOf(type)?.hasUnseenInstances) recordFacts(type, { hasUnseenInstances: true });
    verdicts.set(prototype, { revision: weaving.revision, wantsFields: isWanted });
    return isWanted;
  });
}
