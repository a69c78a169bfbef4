/** Keeps track of which container is resolving. Inversify does not tell a binding, which its children share. */

import type { AsyncLocalStorage } from 'node:async_hooks';
import { HeddleError } from '../errors.js';
import type { Handle } from './internals.js';

interface Resolution {
  readonly handle: Handle | null;
}

let running: Resolution | undefined;
const unfinished = new Set<Resolution>();
let storage: AsyncLocalStorage<Resolution> | undefined;

/** It is `null` for one that is not woven, and `undefined` outside any resolution. */
export function currentResolver(): Handle | null | undefined {
  if (running || unfinished.size === 0) return running?.handle;
  if (storage) return unfinished.has(storage.getStore()!) ? storage.getStore()!.handle : undefined;
  const handles = new Set([...unfinished].map(({ handle }) => handle));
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
export async function resolveAsyncAs(handle: Handle | null, work: () => unknown): Promise<unknown> {
  // An import would keep this entry from bundling for a browser.
  const hooks = (globalThis as Partial<typeof globalThis>).process?.getBuiltinModule?.('node:async_hooks');
  storage ??= hooks?.AsyncLocalStorage && new hooks.AsyncLocalStorage();
  const resolution = { handle };
  unfinished.add(resolution);
  try {
    return await resolveAs(handle, () => (storage ? storage.run(resolution, work) : work()));
  } finally {
    unfinished.delete(resolution);
    // Before Node 24, every await in the process pays for a context that is on.
    if (unfinished.size === 0) storage?.disable?.();
  }
}
