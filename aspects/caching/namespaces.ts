/** How an `evict` finds its caches, when the two share nothing but a name. */

import type { ProceedingJoinPoint } from 'heddle';

/** The tags to evict, or `undefined` for everything. */
export type Tags = readonly string[] | undefined;

export interface Evictable {
  /** Takes effect in this process at once. A promise says when a store has been told, and never rejects. */
  evict(tags: Tags): void | Promise<void>;
}

export interface CacheBackend extends Evictable {
  /** The kept result, or else the method's. */
  fetch(jp: ProceedingJoinPoint): unknown;
}

/** Weak, so that a cache goes when its advice does. */
const namespaces = new Map<string, Set<WeakRef<Evictable>>>();
let collected: FinalizationRegistry<() => void> | undefined;

export function register(namespace: string, member: Evictable): void {
  const members = namespaces.get(namespace) ?? new Set();
  const reference = new WeakRef(member);
  namespaces.set(namespace, members.add(reference));
  collected ??= new FinalizationRegistry((leave) => leave());
  collected.register(member, () => {
    members.delete(reference);
    if (members.size === 0) namespaces.delete(namespace);
  });
}

export function membersOf(namespace: string): Evictable[] {
  return Array.from(namespaces.get(namespace) ?? [], (member) => member.deref()).filter((each) => each !== undefined);
}
