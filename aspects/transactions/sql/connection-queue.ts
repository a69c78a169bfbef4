import { HeddleError } from 'heddle';
import { ignore } from '../../calls/results.js';
import { after } from '../../runtime/host.js';
import type { Connection, Driver } from './driver.js';

/** A transaction that has a connection. */
export interface Holder {
  readonly isReleased: boolean;
}

interface Waiter<Client> {
  /** The transactions that the call was made from, which keep their connections while it waits. */
  readonly holders: readonly Holder[];
  readonly canTimeOut: boolean;
  resolve(connection: Connection<Client>): void;
  reject(error: unknown): void;
}

/** How long after a call has timed out, with others waiting, the pool counts as overloaded. */
const OVERLOAD_LASTS = 1000;
/** A call that was only started, and is not awaited, lets its caller end. This is the time given for that. */
const DEADLOCK_AFTER = 500;

/**
 * The calls that wait for a connection. A pool's own queue cannot be left, and is strictly in order: under overload, it
 * gives every connection to a call that has timed out or is about to. So each connection that the pool gives goes to the
 * call that can make the best use of it, whichever asked for it.
 */
export class ConnectionQueue<Client> {
  readonly #driver: Driver<Client>;
  /** Oldest first. */
  readonly #waiters: Waiter<Client>[] = [];
  /** These go first, since other connections are held for as long as they wait. */
  readonly #holdingWaiters: Waiter<Client>[] = [];
  #requests = 0;
  #overloadedUntil = 0;

  constructor(driver: Driver<Client>) {
    this.#driver = driver;
  }

  take(signal: AbortSignal | undefined, holders: readonly Holder[]): Promise<Connection<Client>> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const queue = holders.length > 0 ? this.#holdingWaiters : this.#waiters;
      const leave = (): void => {
        queue.splice(queue.indexOf(waiter), 1);
        signal?.removeEventListener('abort', giveUp);
        cancelTimer();
      };
      const waiter: Waiter<Client> = {
        holders,
        canTimeOut: signal !== undefined,
        resolve: (connection) => (leave(), resolve(connection)),
        reject: (error: Error) => (leave(), reject(error)),
      };
      const giveUp = (): void => waiter.reject(signal!.reason);
      const cancelTimer = holders.length > 0 ? after(DEADLOCK_AFTER, () => this.#refuseIfDeadlocked(waiter)) : ignore;
      // This one stays on: a call that waited for most of its time runs out of it after it has left the queue.
      signal?.addEventListener('abort', this.#noteTimeout);
      signal?.addEventListener('abort', giveUp);
      queue.push(waiter);
      void this.#request();
    });
  }

  readonly #noteTimeout = (): void => {
    if (this.#waiters.length > 0) this.#overloadedUntil = performance.now() + OVERLOAD_LASTS;
  };

  async #request(): Promise<void> {
    this.#requests++;
    let connection: Connection<Client>;
    try {
      connection = await this.#driver.connect();
    } catch (error) {
      // The requests of calls that have left the queue are spare, and can fail without harm.
      const isSpare = --this.#requests >= this.#waiters.length + this.#holdingWaiters.length;
      if (!isSpare) (this.#waiters[0] ?? this.#holdingWaiters[0])!.reject(error);
      return;
    }
    this.#requests--;
    // Under overload, the newest call is the one with time left to finish. One that cannot time out keeps its turn.
    const isOverloaded = performance.now() < this.#overloadedUntil && this.#waiters[0]?.canTimeOut;
    const waiter = this.#holdingWaiters[0] ?? this.#waiters.at(isOverloaded ? -1 : 0);
    if (waiter) waiter.resolve(connection);
    else connection.release(false);
  }

  #refuseIfDeadlocked(waiter: Waiter<Client>): void {
    const capacity = this.#driver.capacity?.();
    const held = new Set(this.#holdingWaiters.flatMap(({ holders }) => holders.filter((each) => !each.isReleased)));
    if (typeof capacity !== 'number' || held.size < capacity) return;
    waiter.reject(
      new HeddleError(
        'ERR_ASPECT',
        `propagation: 'new' needs another connection, but all ${capacity} of the pool are held by transactions that wait for one. Enlarge the pool, or put the outer method under a concurrencyLimit below its size.`,
      ),
    );
  }
}
