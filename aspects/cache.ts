import { Advise, around, HeddleError } from 'heddle';
import type { Advice, JoinPoint, MemberDecoration, ProceedingJoinPoint } from 'heddle';
import { MemoryBackend } from './caching/memory-backend.js';
import { register, type EntryKey } from './caching/namespaces.js';
import { StoreBackend } from './caching/store-backend.js';
import { storeOptions, type CacheStore } from './caching/store.js';
import { withExtras } from './calls/extras.js';
import { chosenKey, chosenValue, identityOf, keyOf } from './calls/keys.js';
import { generatorKind, isPromise, isThenable } from './calls/results.js';
import { badOptions, declare, syncCallback, text, whole, type CommonOptions, type KeyFunction } from './options.js';

/** The options of {@link cache}. */
export interface CacheOptions extends CommonOptions {
  /** The milliseconds for which a result is kept. Without it, a result stays until it is evicted or pushed out. */
  readonly ttl?: number | undefined;
  /** The most results to keep in memory. The default is 1,000. */
  readonly max?: number | undefined;
  /** Stands in for the instance and the arguments, so that instances, and processes with one `store`, share results. */
  readonly key?: KeyFunction | undefined;
  /** The name by which {@link evict} finds this cache. The default is `default`. */
  readonly namespace?: string | undefined;
  /** A `Keyv` to keep results in, in place of memory. The method must then be asynchronous. */
  readonly store?: CacheStore | undefined;
  /** The milliseconds to wait for the store before going on without it. The default is 1,000. */
  readonly storeTimeout?: number | undefined;
}

/**
 * Keeps a method's results, by instance and arguments or by `key`. Concurrent misses share one call, and failures are
 * not kept. Callers share a result from memory, so they must not change it. The default order is 200.
 */
export function cache(options: CacheOptions = {}): Advice {
  const settings = declare('cache', options, {
    order: 200,
    takes: { ttl: whole(1), max: whole(1), key: syncCallback, namespace: text, ...storeOptions() },
  });
  const { ttl, max, key, namespace = 'default', store, storeTimeout = 1000 } = options;
  if (store && max !== undefined) throw badOptions('The max of cache cannot bound a store. Leave it out, and use ttl.');
  const backend = store ? new StoreBackend(store, namespace, ttl, storeTimeout) : new MemoryBackend(max ?? 1000, ttl);
  register(namespace, backend);
  const fetch = (jp: ProceedingJoinPoint): unknown => {
    if (jp.kind === 'set' || jp.kind === 'new') throw cannotCache(jp, 'is not a read', 'Leave it out of the pointcut.');
    return backend.fetch(key ? entryKeyByKey(key, jp, store !== undefined) : entryKeyByArguments(jp, backend), () =>
      load(jp),
    );
  };
  return around(options.pointcut, store ? async (jp) => await fetch(jp) : fetch, settings);
}

/** {@link cache} on one method. */
export function Cache(options?: CacheOptions): MemberDecoration {
  return Advise(cache(options));
}

/** The method stays part of it, or `getUser(1)` would be given the result of `getOrder(1)`. */
function entryKeyByKey(key: KeyFunction, jp: JoinPoint, isShared: boolean): EntryKey {
  if (isShared && jp.name === '') {
    throw new HeddleError('ERR_ASPECT', 'cache needs a name by which other processes know this function. Give it one.');
  }
  const tag = chosenKey(chosenValue(key, 'cache', jp), 'cache', jp);
  return { id: `${isShared ? nameOf(jp) : methodOf(jp) + classOf(jp)}${tag}`, tag, isAsync: jp.isAsync };
}

function entryKeyByArguments(jp: JoinPoint, backend: object): EntryKey {
  const { target, args } = jp;
  const keyFor = (value: unknown): string =>
    keyOf(value, 'cache', jp, 'Give cache a key, such as key: ({ args: [user] }) => user.id.');
  const keys = args.map(keyFor);
  const owner = Object(target) === target ? identityOf(target as object) : identityOf(backend) + keyFor(target);
  return { id: `${methodOf(jp)}${owner}(${keys.join()})`, tag: keys[0] ?? '', isAsync: jp.isAsync };
}

/** Plain functions often have the same name, or none, but each has its own list of parameters. */
function methodOf(jp: JoinPoint): string {
  return jp.kind === 'function' ? identityOf(jp.paramNames) : nameOf(jp);
}

/** Classes in different modules may have one name, and after minifying they often do. */
function classOf({ target, typeName, isStatic, kind }: JoinPoint): string {
  if (kind === 'function') return '';
  for (let owner = Object(target) as object | null; owner; owner = Reflect.getPrototypeOf(owner)) {
    const type: unknown = isStatic ? owner : Reflect.getOwnPropertyDescriptor(owner, 'constructor')?.value;
    if (typeof type === 'function' && type.name === typeName) return identityOf(type);
  }
  return '';
}

function nameOf({ isStatic, signature }: JoinPoint): string {
  return `${isStatic ? 'static' : ''}${JSON.stringify(signature)}`;
}

function load(jp: ProceedingJoinPoint): unknown {
  const reusable = (value: unknown): unknown => {
    if (!generatorKind(value)) return value;
    throw cannotCache(jp, 'returns a generator, which can be read only once', 'Return an array.');
  };
  const result = jp.proceed();
  if (!isThenable(result)) return reusable(result);
  if (isPromise(result)) return withExtras(result, Promise.resolve(result).then(reusable));
  if (jp.isAsync) return Promise.resolve(result).then(reusable);
  throw cannotCache(jp, 'returns a thenable that may yet fail', 'Declare it async, or give cache { async: true }.');
}

function cannotCache({ signature }: JoinPoint, cause: string, fix: string): HeddleError {
  return new HeddleError('ERR_ASPECT', `cache cannot cover ${signature}, as it ${cause}. ${fix}`);
}
