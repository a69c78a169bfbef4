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

/** What a `cache`, or an `evict` with a store, has for an eviction to reach. */
export type Parts = readonly Evictable[];

/** Weak, so that a cache goes when its advice does. */
const namespaces = new Map<string, Set<WeakRef<Member<Parts>>>>();
let collected: FinalizationRegistry<() => void> | undefined;

/** One aspect in a namespace. With an injected store, it has parts for each store. */
export class Member<Own extends Parts> {
  /** The parts for a call on this object. It throws if the object's container has no store to give. */
  readonly partsFor: (receiver: unknown) => Own;
  readonly #known = new Set<WeakRef<Parts>>();

  /** `define` makes `partsFor`, and must pass all the parts that it ever makes through `note`. */
  constructor(namespace: string, define: (note: (parts: Own) => Own) => (receiver: unknown) => Own) {
    this.partsFor = define((parts) => addWeakly(this.#known, parts) as Own);
    const members = namespaces.get(namespace) ?? new Set();
    namespaces.set(namespace, members);
    addWeakly(members, this, namespace);
  }

  /** For an object whose container does not say which store is meant, that is every one that has been in use. */
  reachedFrom(receiver: unknown): Parts {
    try {
      return this.partsFor(receiver);
    } catch {
      return alive(this.#known).flat();
    }
  }
}

export function membersOf(namespace: string): Member<Parts>[] {
  return alive(namespaces.get(namespace) ?? []);
}

function alive<Item extends object>(references: Iterable<WeakRef<Item>>): Item[] {
  return Array.from(references, (reference) => reference.deref()).filter((each) => each !== undefined);
}

/** `namespace` names the set, if it is to be dropped once it is empty. */
function addWeakly<Item extends object>(set: Set<WeakRef<Item>>, item: Item, namespace?: string): Item {
  const reference = new WeakRef(item);
  set.add(reference);
  collected ??= new FinalizationRegistry((leave) => leave());
  collected.register(item, () => {
    set.delete(reference);
    if (set.size === 0 && namespace !== undefined) namespaces.delete(namespace);
  });
  return item;
}
