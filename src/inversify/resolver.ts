/** Keeps track of which container is resolving. Inversify does not tell a binding, which its children share. */

import { UnderWay } from '../container/index.js';
import { HeddleError } from '../errors.js';
import type { Handle } from './internals.js';

interface Resolution {
  readonly handle: Handle | null;
}

let running: Resolution | undefined;
const unfinished = new UnderWay<Resolution>();

/** It is `null` for one that is not woven, and `undefined` outside any resolution. */
export function currentResolver(): Handle | null | undefined {
  if (running || unfinished.tasks.size === 0) return running?.handle;
  if (unfinished.canTell) return unfinished.current?.handle;
  const handles = new Set([...unfinished.tasks].map(({ handle }) => handle));
  if (handles.size === 1) return [...handles][0];
  throw new HeddleError(
    'ERR_ASPECT',
    'Two containers are resolving asynchronously at once, and without AsyncLocalStorage their objects cannot be told apart. Await one first.',
  );
}

export function resolveAs<Result>(handle: Handle | null, work: () => Result): Result {
  const outer = running;
  running = { handle };
  try {
    return work();
  } finally {
    running = outer;
  }
}

/** For `getAsync`, which runs constructors after it has waited. */
export function resolveAsyncAs(handle: Handle | null, work: () => unknown): Promise<unknown> {
  return unfinished.run({ handle }, () => resolveAs(handle, work));
}
