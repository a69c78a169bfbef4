import { answerWithin } from '../calls/answer-within.js';
import { messageOf } from '../calls/results.js';
import { ObjectOption } from '../injected.js';
import { hasMethod, rule } from '../options.js';
import { warn } from '../runtime/host.js';

/** What `cache` and `evict` use of a `Keyv`. */
export interface CacheStore {
  /** Gives `undefined` for a key that is missing or has expired. */
  get(key: string): Promise<unknown>;
  /** `ttl` is in milliseconds, and 0 means for good. Giving `false` reports a failure. */
  set(key: string, value: string, ttl?: number): Promise<unknown>;
  /** Removes a key. */
  delete(key: string): Promise<unknown>;
  /** Keyv reports most failures only this way. */
  on?(event: 'error', listener: (error: unknown) => void): unknown;
}

export function storeOption(aspect: string): ObjectOption<CacheStore> {
  // A Map has these methods too, but would never expire anything.
  const isStore = (value: unknown): boolean =>
    ['get', 'set', 'delete'].every((method) => hasMethod(value, method)) && !(value instanceof Map);
  return new ObjectOption(aspect, 'store', rule('a Keyv, such as new Keyv(new KeyvRedis(url))', isStore));
}

/** How long a store that has failed is left alone, so that calls do not each wait for it. */
export const RETRY_AFTER = 1000;

const healthByStore = new WeakMap<CacheStore, StoreHealth>();

export function healthOf(store: CacheStore): StoreHealth {
  let health = healthByStore.get(store);
  if (!health) healthByStore.set(store, (health = new StoreHealth(store)));
  return health;
}

/** Knows whether a store is working, and warns once for each outage. */
export class StoreHealth {
  #failures = 0;
  #failedAt: number | undefined;
  #isProbing = false;

  constructor(store: CacheStore) {
    store.on?.('error', (error) => this.#fail(error));
  }

  /** Gives `undefined` if the store failed a moment ago, fails now or is too slow. One call at a time tries it again. */
  async ask<Answer>(ms: number, question: () => Promise<Answer>): Promise<Answer | undefined> {
    const isProbe = this.#failedAt !== undefined;
    if (isProbe && (this.#isProbing || performance.now() - this.#failedAt! < RETRY_AFTER)) return undefined;
    this.#isProbing ||= isProbe;
    try {
      const answer = await answerWithin(ms, () => this.confirm(question));
      this.#failedAt = undefined;
      return answer;
    } catch (error) {
      this.#fail(error);
      return undefined;
    } finally {
      if (isProbe) this.#isProbing = false;
    }
  }

  /** Rejects if the store reported a failure meanwhile, which Keyv does while answering as though all were well. */
  async confirm<Answer>(question: () => Promise<Answer>): Promise<Answer> {
    const failures = this.#failures;
    const answer = await question();
    if (this.#failures !== failures) throw new Error('it reported an error');
    return answer;
  }

  #fail(error: unknown): void {
    if (this.#failedAt === undefined) {
      warn(
        `The store of cache is down (${messageOf(error)}). Until it is back, calls miss and evictions are saved up.`,
      );
    }
    this.#failures++;
    this.#failedAt = performance.now();
  }
}
