import { Advise, before, type Advice, type MemberDecoration } from 'heddle';
import { CallError } from './call-error.js';
import { partitionOf } from './calls/keys.js';
import { messageOf } from './calls/results.js';
import { injecting, ObjectOption, type Injected } from './injected.js';
import { MemoryCounter } from './limits/memory-counter.js';
import { RedisCounter } from './limits/redis-counter.js';
import { badOptions, declare, having, milliseconds, oneOf, syncCallback, text, whole } from './options.js';
import type { CommonOptions, KeyFunction } from './options.js';
import { warn } from './runtime/host.js';

/** The options of {@link rateLimit}. */
export interface RateLimitOptions extends CommonOptions {
  /** How many calls each key may make in one window. */
  readonly limit: number;
  /** The window's length in milliseconds, from a key's first call. The default is 1,000. Redis needs whole seconds. */
  readonly window?: number | undefined;
  /** Gives each key a count. Without it each method has one, which all instances share. */
  readonly key?: KeyFunction | undefined;
  /** A client from `ioredis` or `redis`, through which processes share their counts. */
  readonly redis?:
    | {
        /** Runs a script in Redis. */
        eval(...args: never[]): unknown;
        /** Starts a batch of commands. */
        multi(...args: never[]): unknown;
      }
    | Injected
    | undefined;
  /** Keeps apart, in Redis, limits that have the same `limit`, `window` and keys. */
  readonly namespace?: string | undefined;
  /** The milliseconds to wait for Redis. The default is 1,000. */
  readonly storeTimeout?: number | undefined;
  /** While Redis is down: `refuse` calls with `ERR_STORE_DOWN`, the default, or count in this process's `memory`. */
  readonly whenDown?: 'refuse' | 'memory' | undefined;
}

type Redis = Exclude<RateLimitOptions['redis'], Injected | undefined>;

/** Counts a call, and gives the milliseconds to wait if it is over the limit. */
type Count = (key: string, signature: string) => number | undefined | Promise<number | undefined>;

/** Refuses calls beyond a rate with `ERR_RATE_LIMITED`, which has `retryAfter`. The default order is -100. */
export function rateLimit(options: RateLimitOptions): Advice {
  const clients = new ObjectOption<Redis>(
    'rateLimit',
    'redis',
    having('a client from ioredis or redis', 'eval', 'multi'),
  );
  const settings = declare('rateLimit', options, {
    order: -100,
    needs: { limit: whole(1) },
    takes: {
      window: milliseconds(1),
      key: syncCallback,
      redis: clients.rule,
      namespace: text,
      storeTimeout: milliseconds(1),
      whenDown: oneOf('refuse', 'memory'),
    },
  });
  const { limit, window = 1000, key, redis } = options;
  if (redis && window % 1000 !== 0) {
    throw badOptions(`With redis, the window of rateLimit must be whole seconds, such as 1000, but is ${window}.`);
  }
  const local = inMemory(limit, window);
  const counterFor = redis ? clients.use(redis, (client) => inRedis(client, options, window)) : () => local;
  const advice = before(
    options.pointcut,
    async (jp) => {
      const retryAfter = await counterFor(jp.target)(partitionOf(key, 'rateLimit', jp), jp.signature);
      if (retryAfter === undefined) return;
      throw new CallError(
        'ERR_RATE_LIMITED',
        `${jp.signature} is over its limit of ${limit} in ${window} ms. Try again in ${retryAfter} ms.`,
        { retryAfter },
      );
    },
    settings,
  );
  return injecting(advice, redis);
}

/** {@link rateLimit} on one method. */
export function RateLimit(options: RateLimitOptions): MemberDecoration {
  return Advise(rateLimit(options));
}

function inMemory(limit: number, window: number): Count {
  const counter = new MemoryCounter(limit, window);
  return (key) => counter.count(key);
}

function inRedis(redis: Redis, options: RateLimitOptions, window: number): Count {
  const { limit, namespace = 'default', storeTimeout = 1000, whenDown = 'refuse' } = options;
  const meanwhile = inMemory(limit, window);
  const prefix = `heddle:rate:${namespace}:${limit}/${window}`;
  const counter = new RedisCounter(redis, { prefix, limit, window, timeout: storeTimeout });
  let isDown = false;
  return async (key, signature) => {
    try {
      const wait = await counter.count(key);
      isDown = false;
      return wait;
    } catch (cause) {
      const problem = `rateLimit cannot reach Redis (${messageOf(cause)})`;
      if (!isDown) warn(`${problem}. Until it can, calls are ${whenDown === 'memory' ? 'counted here' : 'refused'}.`);
      isDown = true;
      if (whenDown === 'memory') return meanwhile(key, signature);
      throw new CallError(
        'ERR_STORE_DOWN',
        `${problem}, so ${signature} was refused. To count in this process meanwhile, set whenDown: 'memory'.`,
        { cause },
      );
    }
  };
}
