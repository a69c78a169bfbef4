import type { JoinPoint, ProceedingJoinPoint } from 'heddle';
import { hasExtras, keepExtras } from 'heddle/internal/promises';
import { LONGEST_PLAIN } from '../calls/keys.js';
import type { EntryKeys } from './entry-keys.js';
import type { CacheBackend, Tags } from './namespaces.js';
import type { PendingLoads } from './pending-loads.js';
import { Link, Recency } from './recency.js';
import { Trie } from './trie.js';

interface Entry extends Link {
  readonly node: Trie<Entry>;
  readonly expiresAt: number | undefined;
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
  readonly #byTag = new Map<string, Set<Entry>>();
  readonly #entries = new Recency<Entry>();
  readonly #max: number;
  readonly #ttl: number | undefined;
  /** The last prefix that was looked up, and its node. A node that has been dropped since is empty, and so gives a miss. */
  #lastPrefix: string | undefined;
  #lastNode: Trie<Entry> | undefined;

  constructor(keys: EntryKeys, loads: PendingLoads, max: number, ttl: number | undefined) {
    this.#keys = keys;
    this.#loads = loads;
    this.#max = max;
    this.#ttl = ttl;
  }

  fetch(jp: ProceedingJoinPoint): unknown {
    const keys = this.#keys;
    // The one value of a `key` is not put in an array for a hit, which would be a good part of its cost.
    const chosen = keys.chosenBy(jp);
    const prefix = keys.prefixOf(jp);
    if (prefix !== this.#lastPrefix) this.#lastNode = this.#index.child((this.#lastPrefix = prefix));
    let node = this.#lastNode;
    if (chosen !== undefined) node &&= this.#below(node, chosen, jp);
    else for (let index = 0; node && index < jp.args.length; index++) node = this.#below(node, jp.args[index], jp);
    const entry = node?.value;
    if (entry && (entry.expiresAt === undefined || performance.now() <= entry.expiresAt)) {
      this.#entries.use(entry);
      return resultOf(entry);
    }
    if (entry) this.#remove(entry);
    return this.#load(chosen === undefined ? jp.args : [chosen], jp);
  }

  #below(node: Trie<Entry>, value: unknown, jp: JoinPoint): Trie<Entry> | undefined {
    return isStep(value) ? node.child(value) : node.child(WRITTEN)?.child(this.#keys.writeValue(value, jp));
  }

  evict(tags: Tags): void {
    this.#loads.evict(tags);
    for (const tag of tags ?? this.#byTag.keys()) for (const entry of this.#byTag.get(tag) ?? []) this.#remove(entry);
  }

  #remove(entry: Entry): void {
    this.#entries.remove(entry);
    entry.node.clear();
    const tagged = this.#byTag.get(entry.tag)!;
    tagged.delete(entry);
    if (tagged.size === 0) this.#byTag.delete(entry.tag);
  }

  #load(values: readonly unknown[], jp: ProceedingJoinPoint): unknown {
    // Both are taken now, since the method may change its arguments.
    const key = this.#keys.write(values, jp);
    const path = this.#pathOf(values, jp);
    const { tag } = key;
    return this.#loads.run(key, jp, (value, promise) => {
      const extras = promise && hasExtras(promise) ? promise : undefined;
      const replaced = this.#index.reach(path).value;
      if (replaced) this.#remove(replaced);
      const node = this.#index.reach(path);
      this.#lastPrefix = undefined;
      const expiresAt = this.#ttl === undefined ? undefined : performance.now() + this.#ttl;
      const isPromised = promise !== undefined;
      const entry = (node.value = Object.assign(new Link(), { node, expiresAt, tag, value, isPromised, extras }));
      this.#entries.add(entry);
      this.#byTag.set(tag, (this.#byTag.get(tag) ?? new Set<Entry>()).add(entry));
      if (this.#entries.size > this.#max) this.#remove(this.#entries.oldest!);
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
