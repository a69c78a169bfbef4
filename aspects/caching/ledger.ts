/**
 * Evictions in a store that processes share. An entry is stamped with two tokens as they were before its method ran, its
 * namespace's and its tag's, and counts only while both stand. An eviction replaces the one or deletes the other, so a
 * slow call in any process can write only an entry that is already void.
 */

import { randomUUID } from 'node:crypto';
import { digest } from '../calls/keys.js';
import { enrol, type Evictable, type Tags } from './namespaces.js';
import { monitorOf, REST, type CacheStore, type Monitor } from './store.js';

/** Beyond this many evictions saved up, the whole namespace is evicted instead. */
const MOST_OWED = 1000;
const EVERYTHING = null;

/** An eviction that the store has yet to be told of: a tag, or everything. */
type Debt = string | typeof EVERYTHING;

const ledgers = new WeakMap<CacheStore, Map<string, Ledger>>();

/** There is one for each store and namespace, so that every cache there knows what has yet to be evicted. */
export function ledgerOf(store: CacheStore, namespace: string, timeout: number): Ledger {
  const inStore = ledgers.get(store) ?? new Map<string, Ledger>();
  ledgers.set(store, inStore);
  let ledger = inStore.get(namespace);
  if (!ledger) {
    inStore.set(namespace, (ledger = new Ledger(store, namespace)));
    enrol(namespace, ledger);
  }
  ledger.timeout = Math.max(ledger.timeout, timeout);
  return ledger;
}

export class Ledger implements Evictable {
  /** How long an eviction waits for the store. */
  timeout = 0;
  readonly #store: CacheStore;
  readonly #prefix: string;
  readonly #monitor: Monitor;
  /** Each has a mark of its own, to tell it from a later eviction of the same tag. */
  readonly #owed = new Map<Debt, object>();
  #willRetry = false;

  constructor(store: CacheStore, namespace: string) {
    this.#store = store;
    this.#prefix = `heddle:cache:${namespace}`;
    this.#monitor = monitorOf(store);
  }

  /** Keys may hold what is secret, so the store sees only digests. */
  keyFor(kind: 'entry' | 'tag', key: string): string {
    return `${this.#prefix}:${kind}:${digest(key)}`;
  }

  /** The tag's present stamp. Where it has no token, it gets one that lasts for `ttl`. */
  async stampOf(tag: string, ttl: number | undefined): Promise<string> {
    await this.#pay([EVERYTHING, tag]);
    const key = this.keyFor('tag', tag);
    const [epoch, found] = await Promise.all([this.#store.get(`${this.#prefix}:epoch`), this.#store.get(key)]);
    const token = typeof found === 'string' ? found : randomUUID();
    if (token !== found) await this.write(key, token, ttl);
    return `${typeof epoch === 'string' ? epoch : ''}/${token}:`;
  }

  async write(key: string, value: string, ttl: number | undefined): Promise<void> {
    if ((await this.#store.set(key, value, ttl)) === false) throw new Error('a write failed');
  }

  evict(tags: Tags): Promise<void> {
    const isAll = !tags || this.#owed.size >= MOST_OWED;
    if (isAll) this.#owed.clear();
    const due = isAll ? [EVERYTHING] : tags;
    for (const tag of due) this.#owed.set(tag, {});
    return this.#settle(due);
  }

  async #settle(due: readonly Debt[]): Promise<void> {
    await this.#monitor.ask(this.timeout, () => this.#pay(due));
    if (this.#willRetry || !due.some((tag) => this.#owed.has(tag))) return;
    // Other processes serve the old entries until the store is told, so this cannot wait for the next call here.
    this.#willRetry = true;
    setTimeout(() => {
      this.#willRetry = false;
      void this.#settle([...this.#owed.keys()]);
    }, REST).unref();
  }

  async #pay(due: readonly Debt[]): Promise<void> {
    const debts = due.map((tag) => ({ tag, mark: this.#owed.get(tag) })).filter(({ mark }) => mark);
    if (debts.length === 0) return;
    await this.#monitor.confirm(() =>
      Promise.all(
        debts.map(({ tag }) =>
          tag === EVERYTHING
            ? this.write(`${this.#prefix}:epoch`, randomUUID(), 0)
            : this.#store.delete(this.keyFor('tag', tag)),
        ),
      ),
    );
    for (const { tag, mark } of debts) if (this.#owed.get(tag) === mark) this.#owed.delete(tag);
  }
}
