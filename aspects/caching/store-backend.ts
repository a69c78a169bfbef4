import type { ProceedingJoinPoint } from 'heddle';
import { NotData } from '../calls/data.js';
import { messageOf } from '../calls/results.js';
import { warn } from '../runtime/host.js';
import type { EntryKey, EntryKeys } from './entry-keys.js';
import type { CacheBackend, Tags } from './namespaces.js';
import type { PendingLoads } from './pending-loads.js';
import { deserialize, serialize } from './serialization.js';
import { evictionsOf, type StoreEvictions } from './store-evictions.js';
import { healthOf, type CacheStore, type StoreHealth } from './store.js';

interface Settings {
  readonly store: CacheStore;
  readonly namespace: string;
  readonly ttl: number | undefined;
  readonly timeout: number;
}

interface Found {
  readonly stamp: string;
  readonly entry: unknown;
}

/** A tag's token is made before the method runs, and must outlast the entry that is made after. */
const TOKEN_MARGIN = 60_000;

/** Results in a Keyv store. */
export class StoreBackend implements CacheBackend {
  readonly evictions: StoreEvictions;
  readonly #keys: EntryKeys;
  readonly #loads: PendingLoads;
  readonly #lookups = new Map<string, { readonly tag: string; readonly found: Promise<Found | undefined> }>();
  readonly #store: CacheStore;
  readonly #health: StoreHealth;
  readonly #ttl: number | undefined;
  readonly #timeout: number;
  #hasWarned = false;

  constructor(keys: EntryKeys, loads: PendingLoads, { store, namespace, ttl, timeout }: Settings) {
    this.#keys = keys;
    this.#loads = loads;
    this.#store = store;
    this.evictions = evictionsOf(store, namespace, timeout);
    this.#health = healthOf(store);
    this.#ttl = ttl;
    this.#timeout = timeout;
  }

  async fetch(jp: ProceedingJoinPoint): Promise<unknown> {
    const entryKey = this.#keys.write(this.#keys.valuesOf(jp), jp);
    const key = this.evictions.keyFor('entry', entryKey.id);
    const found = await this.#lookUp(entryKey, key);
    const hit = found && unpack(found);
    if (hit) return hit.value;
    // With the stamp in its id, a call is not joined by one that comes after another process's eviction.
    return this.#loads.run({ ...entryKey, id: `${found?.stamp}${entryKey.id}` }, jp, async (value) => {
      const packed = found && this.#pack(value);
      if (packed === undefined) return;
      await this.#health.ask(this.#timeout, () => this.#store.set(key, found!.stamp + packed, this.#ttl));
    });
  }

  /** StoreEvictions tells the store. */
  evict(tags: Tags): void {
    this.#loads.evict(tags);
    for (const [id, { tag }] of this.#lookups) if (!tags || tags.includes(tag)) this.#lookups.delete(id);
  }

  /** Concurrent calls share one, or each would give the tag a token of its own. */
  async #lookUp({ id, tag }: EntryKey, key: string): Promise<Found | undefined> {
    const running = this.#lookups.get(id);
    if (running) return running.found;
    const tokenTtl = this.#ttl === undefined ? undefined : this.#ttl + TOKEN_MARGIN;
    const found = this.#health.ask(this.#timeout, async () => {
      const [stamp, entry] = await Promise.all([this.evictions.stampOf(tag, tokenTtl), this.#store.get(key)]);
      return { stamp, entry };
    });
    this.#lookups.set(id, { tag, found });
    await found;
    if (this.#lookups.get(id)?.found === found) this.#lookups.delete(id);
    return found;
  }

  #pack(value: unknown): string | undefined {
    try {
      return serialize(value);
    } catch (error) {
      const what = error instanceof NotData ? `that holds ${error.message}` : `(${messageOf(error)})`;
      if (!this.#hasWarned) warn(`cache cannot store a result ${what}, so it was not kept. Return plain data.`);
      this.#hasWarned = true;
      return undefined;
    }
  }
}

function unpack({ stamp, entry }: Found): { value: unknown } | undefined {
  if (typeof entry !== 'string' || !entry.startsWith(stamp)) return undefined;
  try {
    return { value: deserialize(entry.slice(stamp.length)) };
  } catch {
    // It is damaged, or another version wrote it. The miss will replace it.
    return undefined;
  }
}
