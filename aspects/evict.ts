import { Advise, around, type Advice, type JoinPoint, type MemberDecoration, type ProceedingJoinPoint } from 'heddle';
import { keepExtras } from 'heddle/internal/promises';
import { whenConsumed } from './caching/consumption.js';
import { evictionsOf } from './caching/store-evictions.js';
import { Member, membersOf, type Tags } from './caching/namespaces.js';
import { storeOption, type CacheStore } from './caching/store.js';
import { chosenKey, chosenValue } from './calls/keys.js';
import { observe } from './calls/observe.js';
import { generatorKind, ignore, isPromise, isThenable, start } from './calls/results.js';
import { injecting, type Injected } from './injected.js';
import { declare, milliseconds, syncCallback, text, type CommonOptions, type KeyFunction } from './options.js';
import { warn } from './runtime/host.js';
import { undecidedScopes } from './transactions/scope.js';

/** The options of {@link evict}. */
export interface EvictOptions extends CommonOptions {
  /**
   * Evicts the results that were cached under an equal `key`, or, by a cache that has no `key`, with this as their first
   * argument. Without it, everything in the namespace is evicted.
   */
  readonly key?: KeyFunction | undefined;
  /** The `namespace` of the caches to evict from. The default is `default`. */
  readonly namespace?: string | undefined;
  /** The caches' `Keyv`. It is needed only in a process that does not declare those caches itself. */
  readonly store?: CacheStore | Injected | undefined;
  /** The milliseconds to wait for the store. An eviction that it misses is sent again. The default is 1,000. */
  readonly storeTimeout?: number | undefined;
}

/**
 * Evicts results from every {@link cache} of a namespace once a method has ended, even by failing, as it may have
 * changed something first. The default order is 200.
 */
export function evict(options: EvictOptions = {}): Advice {
  const stores = storeOption('evict');
  const settings = declare('evict', options, {
    order: 200,
    takes: { key: syncCallback, namespace: text, store: stores.rule, storeTimeout: milliseconds(1) },
  });
  const { key, namespace = 'default', store, storeTimeout = 1000 } = options;
  const own =
    store &&
    new Member(namespace, (note) => stores.use(store, (each) => note([evictionsOf(each, namespace, storeTimeout)])));
  let hasWarned = false;

  const evictFor = (receiver: unknown, tags: Tags): Promise<void> | undefined => {
    const reached = membersOf(namespace).map((member) => member.reachedFrom(receiver));
    if (!own && !hasWarned && (reached.length === 0 || reached.some((parts) => parts.length === 0))) {
      hasWarned = true;
      warn(
        reached.length === 0
          ? `evict found no cache in the namespace "${namespace}". Fix the name, or give evict the cache's store.`
          : `evict cannot find the injected store of a cache in the namespace "${namespace}". Resolve its object from a container that has that store, or give evict the store.`,
      );
    }
    const sending = Array.from(new Set(reached.flat()), (part) => part.evict(tags)).filter((each) => isPromise(each));
    return sending.length > 0 ? Promise.all(sending).then(ignore) : undefined;
  };

  const advice = (jp: ProceedingJoinPoint): unknown => {
    // Without its store, the method must not run.
    own?.partsFor(jp.target);
    const tags = key && tagsOf(chosenValue(key, 'evict', jp), jp);
    const evictNow = (): Promise<void> | undefined => evictFor(jp.target, tags);
    let mayWait = false;
    const ended = (): Promise<void> | undefined => {
      // Until a transaction commits, others can still read the old value, and cache it again.
      for (const scope of undecidedScopes()) scope.whenDecided(evictNow);
      const sending = evictNow();
      return mayWait ? sending : undefined;
    };
    const proceed = (): unknown => {
      const returned = jp.proceed();
      const result = jp.isAsync && !isPromise(returned) && isThenable(returned) ? start(returned) : returned;
      mayWait = isPromise(result) || generatorKind(result) === 'AsyncGenerator';
      // A query or an Observable that has yet to run evicts now, in case it is never seen to run, and again when it has.
      const follow = (value: unknown): unknown => whenConsumed(value, evictNow);
      return isPromise(result) && jp.isAsync ? keepExtras(result, start(result).then(follow)) : follow(result);
    };
    return observe(proceed, { returned: ended, threw: ended });
  };
  return injecting(around(options.pointcut, store ? async (jp) => await advice(jp) : advice, settings), store);
}

/** {@link evict} on one method. */
export function Evict(options?: EvictOptions): MemberDecoration {
  return Advise(evict(options));
}

/** A key that is a list of arguments also reaches the caches that go by their first argument. */
function tagsOf(value: unknown, jp: JoinPoint): string[] {
  const values: unknown[] = Array.isArray(value) && value.length > 0 ? [value, value[0]] : [value];
  return values.map((each) => chosenKey(each, 'evict', jp));
}
