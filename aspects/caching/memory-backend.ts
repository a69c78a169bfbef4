import { LRUCache } from 'lru-cache';
import { hasExtras, withExtras } from '../calls/extras.js';
import { PendingLoads } from './pending-loads.js';
import type { CacheBackend, EntryKey, Tags } from './namespaces.js';

interface Entry {
  readonly tag: string;
  readonly value: unknown;
  readonly isPromised: boolean;
  /** The method's promise, kept only if it has extra members, as it may hold on to its caller's context. */
  readonly extras: Promise<unknown> | undefined;
}

/** Results in this process's memory. */
export class MemoryBackend implements CacheBackend {
  readonly #loads = new PendingLoads();
  readonly #idsByTag = new Map<string, Set<string>>();
  readonly #entries: LRUCache<string, Entry>;

  constructor(max: number, ttl: number | undefined) {
    this.#entries = new LRUCache({
      // Unlike `max`, a size allocates nothing in advance.
      maxSize: max,
      sizeCalculation: () => 1,
      ttl,
      // The library would otherwise start timers, and hold on to a clock that users' fake timers cannot replace.
      ttlResolution: 0,
      perf: { now: () => performance.now() + 1 },
      dispose: ({ tag }, id) => {
        const ids = this.#idsByTag.get(tag);
        if (ids?.delete(id) && ids.size === 0) this.#idsByTag.delete(tag);
      },
    });
  }

  fetch(entryKey: EntryKey, load: () => unknown): unknown {
    const entry = this.#entries.get(entryKey.id);
    if (entry) return resultOf(entry);
    return this.#loads.run(entryKey, load, (value, promise) => {
      const { id, tag } = entryKey;
      const extras = promise && hasExtras(promise) ? promise : undefined;
      this.#entries.set(id, { tag, value, isPromised: promise !== undefined, extras });
      this.#idsByTag.set(tag, (this.#idsByTag.get(tag) ?? new Set<string>()).add(id));
    });
  }

  evict(tags: Tags): void {
    this.#loads.evict(tags);
    if (!tags) return this.#entries.clear();
    for (const id of tags.flatMap((tag) => [...(this.#idsByTag.get(tag) ?? [])])) this.#entries.delete(id);
  }
}

function resultOf({ value, isPromised, extras }: Entry): unknown {
  if (!isPromised) return value;
  return extras ? withExtras(extras, Promise.resolve(value)) : Promise.resolve(value);
}
