/**
 * Evictions in a store that processes share. An entry is stamped with two tokens as they were before its method ran, its
 * namespace's and its tag's, and counts only while both stand. An eviction replaces the one or deletes the other, so a
 * slow call in any process can write only an entry that is already void.
 */

import { digest, inBackground, randomId } from '../runtime/host.js';
import type { Evictable, Tags } from './namespaces.js';
import { healthOf, RETRY_AFTER, type CacheStore, type StoreHealth } from './store.js';

/** Beyond this many evictions saved up, the whole namespace is evicted instead. */
const MOST_UNSENT = 1000;
const EVERYTHING = null;

/** An eviction that the store has yet to be told of: a tag, or everything. */
type Eviction = string | typeof EVERYTHING;

const evictionsByStore = new WeakMap<CacheStore, Map<string, StoreEvictions>>();

/** There is one for each store and namespace, so that every cache there knows what has yet to be evicted. */
export function evictionsOf(store: CacheStore, namespace: string, timeout: number): StoreEvictions {
  const inStore = evictionsByStore.get(store) ?? new Map<string, StoreEvictions>();
  evictionsByStore.set(store, inStore);
  let evictions = inStore.get(namespace);
  if (!evictions) inStore.set(namespace, (evictions = new StoreEvictions(store, namespace)));
  evictions.timeout = Math.max(evictions.timeout, timeout);
  return evictions;
}

export class StoreEvictions implements Evictable {
  /** How long an eviction waits for the store. */
  timeout = 0;
  readonly #store: CacheStore;
  readonly #prefix: string;
  readonly #health: StoreHealth;
  /** Each has a mark of its own, to tell it from a later eviction of the same tag. */
  readonly #unsent = new Map<Eviction, object>();
  #willRetry = false;
  #renewal: { readonly epoch: Promise<string>; readonly until: number } | undefined;

  constructor(store: CacheStore, namespace: string) {
    this.#store = store;
    this.#prefix = `heddle:cache:${namespace}`;
    this.#health = healthOf(store);
  }

  /** Keys may hold what is secret, so the store sees only digests. */
  keyFor(kind: 'entry' | 'tag', key: string): string {
    return `${this.#prefix}:${kind}:${digest(key)}`;
  }

  /**
   * The tag's present stamp. A token that is missing may have expired or be unreadable, so it is replaced by a new one,
   * which no entry has. A tag's lasts for `ttl`.
   */
  async stampOf(tag: string, ttl: number | undefined): Promise<string> {
    await this.#send([EVERYTHING, tag]);
    const key = this.keyFor('tag', tag);
    const [epoch, found] = await Promise.all([this.#store.get(`${this.#prefix}:epoch`), this.#store.get(key)]);
    const tokens = await Promise.all([
      typeof epoch === 'string' ? epoch : this.#newEpoch(),
      typeof found === 'string' ? found : this.#newToken(key, ttl),
    ]);
    return `${tokens.join('/')}:`;
  }

  /** Concurrent calls share one, or each would void what the others keep. */
  #newEpoch(): Promise<string> {
    if (this.#renewal && performance.now() < this.#renewal.until) return this.#renewal.epoch;
    const epoch = this.#newToken(`${this.#prefix}:epoch`, 0).finally(() => {
      if (this.#renewal?.epoch === epoch) this.#renewal = undefined;
    });
    this.#renewal = { epoch, until: performance.now() + this.timeout };
    return epoch;
  }

  async #newToken(key: string, ttl: number | undefined): Promise<string> {
    const token = randomId();
    if ((await this.#store.set(key, token, ttl)) === false) throw new Error('a write failed');
    return token;
  }

  evict(tags: Tags): Promise<void> {
    const isAll = !tags || this.#unsent.size >= MOST_UNSENT;
    if (isAll) this.#unsent.clear();
    const due = isAll ? [EVERYTHING] : tags;
    for (const tag of due) this.#unsent.set(tag, {});
    return this.#deliver(due);
  }

  async #deliver(due: readonly Eviction[]): Promise<void> {
    await this.#health.ask(this.timeout, () => this.#send(due));
    if (this.#willRetry || !due.some((tag) => this.#unsent.has(tag))) return;
    // Other processes serve the old entries until the store is told, so this cannot wait for the next call here.
    this.#willRetry = true;
    inBackground(RETRY_AFTER, () => {
      this.#willRetry = false;
      void this.#deliver([...this.#unsent.keys()]);
    });
  }

  async #send(due: readonly Eviction[]): Promise<void> {
    const unsent = due.map((tag) => ({ tag, mark: this.#unsent.get(tag) })).filter(({ mark }) => mark);
    if (unsent.length === 0) return;
    await this.#health.confirm(() =>
      Promise.all(
        unsent.map(({ tag }) =>
          tag === EVERYTHING ? this.#newToken(`${this.#prefix}:epoch`, 0) : this.#store.delete(this.keyFor('tag', tag)),
        ),
      ),
    );
    for (const { tag, mark } of unsent) if (this.#unsent.get(tag) === mark) this.#unsent.delete(tag);
  }
}
