import { answerWithin } from '../calls/answer-within.js';
import { ignore } from '../calls/results.js';
import { hasMethod } from '../options.js';
import { after, digest } from '../runtime/host.js';

/** What is used of a client from `ioredis` or `redis`. */
interface Client {
  eval(...args: never[]): unknown;
  /** Only ioredis has this. */
  readonly status?: unknown;
  /** Only redis has this. */
  readonly isReady?: unknown;
}

interface Settings {
  readonly prefix: string;
  readonly limit: number;
  readonly window: number;
  readonly timeout: number;
}

/** Gives the count, and the milliseconds that are left of its window. */
const COUNT = `
local calls = redis.call('INCR', KEYS[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
return { calls, redis.call('PTTL', KEYS[1]) }`;

/** Takes one call off the count, unless a later window has begun, which then has more time left than the call saw. */
const UNCOUNT = `
local left = redis.call('PTTL', KEYS[1])
if left > 0 and left <= tonumber(ARGV[1]) and redis.call('DECR', KEYS[1]) <= 0 then redis.call('DEL', KEYS[1]) end`;

/** How often a client that is making its first connection is looked at. */
const CONNECTION_POLL = 10;
/** How often a Redis that owes an answer is tried again, in case the client has dropped that command. */
const PROBE_INTERVAL = 5000;

/** Counts calls in fixed windows, in Redis. A call that Redis does not answer in time is not counted. */
export class RedisCounter {
  readonly #client: Client;
  readonly #settings: Settings;
  /** Until the first answer or failure, a client that is not connected is taken to be starting up. */
  #isStarting = true;
  /** Set while a command is overdue. A frozen Redis looks connected, and each call would wait for it in turn. */
  #silentSince: number | undefined;

  constructor(client: Client, settings: Settings) {
    this.#client = client;
    this.#settings = settings;
  }

  /** Counts a call, and gives the milliseconds to wait if it is over the limit. It rejects if Redis is down. */
  async count(key: string): Promise<number | undefined> {
    const { prefix, limit, timeout } = this.#settings;
    const giveUpAt = performance.now() + timeout;
    try {
      while (this.#isStarting && !this.#isConnected() && performance.now() < giveUpAt) {
        await new Promise<void>((resolve) => after(CONNECTION_POLL, resolve));
      }
      // A client would queue the command, and send it when the call has long been refused.
      if (!this.#isConnected()) throw new Error('not connected');
      this.#requireAnswering();
      // A key may well be a credential, so Redis sees only its digest.
      const [calls, left] = await this.#increment(`${prefix}:${digest(key)}`);
      return calls > limit ? Math.max(0, left) : undefined;
    } finally {
      this.#isStarting = false;
    }
  }

  #isConnected(): boolean {
    const { status = 'ready', isReady = true } = this.#client;
    // With `lazyConnect`, ioredis is in `wait` until a command makes it connect.
    return (status === 'ready' || status === 'wait') && isReady !== false;
  }

  #requireAnswering(): void {
    if (this.#silentSince === undefined) return;
    if (performance.now() - this.#silentSince < PROBE_INTERVAL) throw new Error('it has stopped answering');
    this.#silentSince = performance.now();
  }

  async #increment(key: string): Promise<[calls: number, left: number]> {
    let isSettled = false;
    const answer = this.#evaluate(COUNT, key, this.#settings.window)
      .then((reply) => (reply as unknown[]).map(Number) as [number, number])
      .finally(() => {
        isSettled = true;
        this.#silentSince = undefined;
      });
    try {
      return await answerWithin(this.#settings.timeout, () => answer);
    } catch (error) {
      if (!isSettled) this.#silentSince = performance.now();
      // A command that has been sent cannot be called back, so it is undone if it ever runs.
      answer.then(([, left]) => this.#evaluate(UNCOUNT, key, left)).catch(ignore);
      throw error;
    }
  }

  async #evaluate(script: string, key: string, milliseconds: number): Promise<unknown> {
    const argument = String(milliseconds);
    const isIoredis = hasMethod(this.#client, 'defineCommand');
    const args = isIoredis ? [script, 1, key, argument] : [script, { keys: [key], arguments: [argument] }];
    return await this.#client.eval(...(args as never[]));
  }
}
