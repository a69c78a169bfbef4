import { Advise, around, type Advice, type JoinPoint, type MemberDecoration, type ProceedingJoinPoint } from 'heddle';
import { EntryKeys } from './caching/entry-keys.js';
import { MemoryBackend } from './caching/memory-backend.js';
import { Member, type CacheBackend, type Evictable } from './caching/namespaces.js';
import { PendingLoads } from './caching/pending-loads.js';
import { cannotCache, reusePolicy } from './caching/reuse.js';
import { StoreBackend } from './caching/store-backend.js';
import { storeOption, type CacheStore } from './caching/store.js';
import { injecting, type Injected } from './injected.js';
import { badOptions, declare, milliseconds, syncCallback, text, whole } from './options.js';
import type { CommonOptions, KeyFunction } from './options.js';

/** The options of {@link cache}. */
export interface CacheOptions extends CommonOptions {
  /** The milliseconds for which a result is kept. Without it, a result stays until it is evicted or pushed out. */
  readonly ttl?: number | undefined;
  /** The most results to keep in memory. The default is 1,000. */
  readonly max?: number | undefined;
  /** Replaces the instance and the arguments, so that instances, and processes with one `store`, share results. */
  readonly key?: KeyFunction | undefined;
  /** Which calls use the cache. One for which it gives `false` runs the method, and its result is not kept. */
  readonly when?: ((jp: JoinPoint) => boolean) | undefined;
  /** Which results not to keep, such as `null`. It is given the value of a promise. */
  readonly unless?: ((result: unknown, jp: JoinPoint) => boolean) | undefined;
  /** The name by which {@link evict} finds this cache. The default is `default`. */
  readonly namespace?: string | undefined;
  /** A `Keyv` to keep results in, in place of memory. The method must then be asynchronous. */
  readonly store?: CacheStore | Injected | undefined;
  /** The milliseconds to wait for the store before going on without it. The default is 1,000. */
  readonly storeTimeout?: number | undefined;
}

/**
 * Keeps a method's results, by instance and arguments or by `key`. Concurrent misses share one call, and failures are
 * not kept. Callers share a result from memory, so they must not change it. The default order is 200.
 */
export function cache(options: CacheOptions = {}): Advice {
  const stores = storeOption('cache');
  const settings = declare('cache', options, {
    order: 200,
    takes: {
      ttl: whole(1),
      max: whole(1),
      key: syncCallback,
      when: syncCallback,
      unless: syncCallback,
      namespace: text,
      store: stores.rule,
      storeTimeout: milliseconds(1),
    },
  });
  const { ttl, max, key, when, unless, namespace = 'default', store, storeTimeout = 1000 } = options;
  if (store && max !== undefined) throw badOptions('The max of cache cannot bound a store. Leave it out, and use ttl.');
  const keys = new EntryKeys(key, store !== undefined);
  const reuse = reusePolicy(unless);
  const member = new Member<[CacheBackend, ...Evictable[]]>(namespace, (note) => {
    if (!store) {
      const parts = note([new MemoryBackend(keys, new PendingLoads(ttl, reuse), max ?? 1000, ttl)]);
      return () => parts;
    }
    return stores.use(store, (each) => {
      const where = { store: each, namespace, ttl, timeout: storeTimeout };
      const backend = new StoreBackend(keys, new PendingLoads(ttl, reuse), where);
      return note([backend, backend.evictions]);
    });
  });
  const fetch = (jp: ProceedingJoinPoint): unknown => {
    if (jp.kind === 'set' || jp.kind === 'new') throw cannotCache(jp, 'is not a read', 'Leave it out of the pointcut.');
    const backend = member.partsFor(jp.target)[0];
    return !when || when(jp) ? backend.fetch(jp) : jp.proceed();
  };
  return injecting(around(options.pointcut, store ? async (jp) => await fetch(jp) : fetch, settings), store);
}

/** {@link cache} on one method. */
export function Cache(options?: CacheOptions): MemberDecoration {
  return Advise(cache(options));
}
