/** Looks at a class once more when the code that wove it has finished, since a mixin is applied just after the class. */

import { resolved, waitFor } from '../../advice/chain/promises.js';
import { internally, ownKeys } from '../../intrinsics.js';
import type { WeaveTarget } from '../core/target.js';

type OnAdded = (target: WeaveTarget, added: readonly PropertyKey[]) => void;

/** The keys that each side of a class had when it was last woven. */
let watched: Map<WeaveTarget, PropertyKey[]> | undefined;

export function watchForAdditions(target: WeaveTarget, onAdded: OnAdded): void {
  if (!watched) void waitFor(resolved(undefined), () => internally(() => findAdditions(onAdded)));
  (watched ??= new Map()).set(target, ownKeys(target.object));
}

/** For a member that was woven as it was added. */
export function noteWoven(target: WeaveTarget, key: PropertyKey): void {
  watched?.get(target)?.push(key);
}

function findAdditions(onAdded: OnAdded): void {
  const all = watched!;
  watched = undefined;
  const changed = [...all].flatMap(([target, keys]) => {
    const known = new Set(keys);
    const added = ownKeys(target.object).filter((key) => !known.has(key));
    return added.length > 0 ? { target, added } : [];
  });
  for (const { target, added } of changed) onAdded(target, added);
}
