import type { JoinPoint, ProceedingJoinPoint } from 'heddle';
import { hasExtras, keepExtras } from 'heddle/internal/promises';
import { LRUCache } from 'lru-cache';
import { LONGEST_PLAIN } from '../calls/keys.js';
import type { EntryKeys } from './entry-keys.js';
import type { CacheBackend, Tags } from './namespaces.js';
import type { PendingLoads } from './pending-loads.js';
import { Trie } from './trie.js';

interface Entry {
  readonly tag: string;
  readonly value: unknown;
  readonly isPromised: boolean;
  /** The method's promise, kept only if it has extra members, as it may hold on to its caller's context. */
  readonly extras: Promise<unknown> | undefined;
}

/** Comes before a value that is written out in a path, which could otherwise be taken for a string. */
const WRITTEN = {};

/** Results in this process's memory. */
export class MemoryBackend implements CacheBackend {
  readonly #keys: EntryKeys;
  readonly #loads: PendingLoads;
  readonly #index = new Trie<Entry>();
  readonly #nodesByTag = new Map<string, Set<Trie<Entry>>>();
  /** Decides how long each node of the index keeps its entry. */
  readonly #lifetimes: LRUCache<Trie<Entry>, Entry>;

  constructor(keys: EntryKeys, loads: PendingLoads, max: number, ttl: number | undefined) {
    this.#keys = keys;
    this.#loads = loads;
    this.#lifetimes = new LRUCache({
      // Unlike `max`, a size allocates nothing in advance.
      maxSize: max,
      sizeCalculation: () => 1,
      ttl,
      // The library would otherwise start timers, and hold on to a clock that users' fake timers cannot replace.
      ttlResolution: 0,
      perf: { now: () => performance.now() + 1 },
      noDisposeOnSet: true,
      dispose: ({ tag }, node) => {
        node.clear();
        const nodes = this.#nodesByTag.get(tag);
        if (nodes?.delete(node) && nodes.size === 0) this.#nodesByTag.delete(tag);
      },
    });
  }

  fetch(jp: ProceedingJoinPoint): unknown {
    const values = this.#keys.valuesOf(jp);
    let node = this.#index.child(this.#keys.prefixOf(jp));
    for (let index = 0; node && index < values.length; index++) {
      const value = values[index];
      node = isStep(value) ? node.child(value) : node.child(WRITTEN)?.child(this.#keys.writeValue(value, jp));
    }
    const entry = node && this.#lifetimes.get(node);
    return entry ? resultOf(entry) : this.#load(values, jp);
  }

  evict(tags: Tags): void {
    this.#loads.evict(tags);
    if (!tags) return this.#lifetimes.clear();
    for (const node of tags.flatMap((tag) => [...(this.#nodesByTag.get(tag) ?? [])])) this.#lifetimes.delete(node);
  }

  #load(values: readonly unknown[], jp: ProceedingJoinPoint): unknown {
    // Both are taken now, since the method may change its arguments.
    const key = this.#keys.write(values, jp);
    const path = this.#pathOf(values, jp);
    const { tag } = key;
    return this.#loads.run(key, jp, (value, promise) => {
      const extras = promise && hasExtras(promise) ? promise : undefined;
      const node = this.#index.reach(path);
      node.value = { tag, value, isPromised: promise !== undefined, extras };
      this.#lifetimes.set(node, node.value);
      this.#nodesByTag.set(tag, (this.#nodesByTag.get(tag) ?? new Set<Trie<Entry>>()).add(node));
    });
  }

  #pathOf(values: readonly unknown[], jp: JoinPoint): unknown[] {
    const steps = values.flatMap((value) => (isStep(value) ? [value] : [WRITTEN, this.#keys.writeValue(value, jp)]));
    return [this.#keys.prefixOf(jp), ...steps];
  }
}

/** Whether a Map compares the value as a key must be compared, and it is small. A Map takes -0 for 0. */
function isStep(value: unknown): boolean {
  if (typeof value === 'number') return !Object.is(value, -0);
  if (typeof value === 'string') return value.length <= LONGEST_PLAIN;
  return value === null || (typeof value !== 'object' && typeof value !== 'function');
}

function resultOf({ value, isPromised, extras }: Entry): unknown {
  if (!isPromised) return value;
  return extras ? keepExtras(extras, Promise.resolve(value)) : Promise.resolve(value);
}
