import { answerWithin } from '../../calls/answer-within.js';
import { ignore } from '../../calls/results.js';
import { after } from '../../runtime/host.js';
import type { BeginOptions } from '../adapter.js';
import { isRefusedCommit } from '../commit.js';
import type { Holder } from './connection-queue.js';
import type { Connection, DriverTransaction, Gate } from './driver.js';
import { couldNotGoOn } from './failures.js';

/** After this, a rollback is left to the closing of the connection. Knex would put it back in its pool after 5 s. */
const SLOWEST_ROLLBACK = 4000;
const END_STATEMENT = /^(?:commit|rollback);?$/i;

/** One connection, from the pool and back. It sends statements one at a time, in the order given. */
export class Session<Client> implements Holder {
  /** The transactions that this one was begun from, on other connections. */
  holders: readonly Holder[];
  readonly #connection: Connection<Client>;
  #driver: DriverTransaction<Client> | undefined;
  #last: Promise<unknown> = Promise.resolve();
  /** Recognises the statement that the session itself is sending, when the library routes that through the gate. */
  #isOwn: ((sql: string) => boolean) | undefined;
  #savepoints = 0;
  #isReleased = false;
  #hasSentCommit = false;

  constructor(connection: Connection<Client>, holders: readonly Holder[]) {
    this.#connection = connection;
    this.holders = holders;
  }

  get isReleased(): boolean {
    return this.#isReleased;
  }

  get driver(): DriverTransaction<Client> {
    return this.#driver!;
  }

  /** The error with which the connection has ended, if it has. */
  get endedBy(): unknown {
    return this.#connection.endedBy?.();
  }

  async begin(options: BeginOptions, gate: Gate): Promise<void> {
    const outerGate: Gate = async (sql, send) =>
      !this.#driver || (typeof sql === 'string' && this.#isOwn?.(sql)) ? send() : gate(sql, send);
    // A connection that has gone silent would otherwise be lost to the pool for good.
    let cancelTimer = ignore;
    const closeSoon = (): void => void (cancelTimer = after(SLOWEST_ROLLBACK, () => this.#release(true)));
    options.signal?.addEventListener('abort', closeSoon);
    try {
      this.#driver = await this.#connection.begin(options, outerGate);
    } catch (error) {
      const reason = this.endedBy ?? error;
      this.#release(true);
      throw reason;
    } finally {
      options.signal?.removeEventListener('abort', closeSoon);
      cancelTimer();
    }
  }

  inTurn<Result>(work: () => PromiseLike<Result>): Promise<Result> {
    const turn = this.#last.then(work);
    this.#last = turn.catch(ignore);
    return turn;
  }

  nameSavepoint(): string {
    return `heddle_${++this.#savepoints}`;
  }

  /** Call it in turn. */
  async execute(statement: string): Promise<void> {
    await this.#own(
      (sql) => sql === statement,
      () => this.driver.execute(statement),
    );
  }

  /** Commits if `check` passes. A commit that was refused keeps the connection for the rollback that follows. */
  async commit(signal: AbortSignal | undefined, check: () => Promise<void>): Promise<void> {
    const close = (): void => this.#release(true);
    signal?.addEventListener('abort', close);
    try {
      await this.inTurn(async () => {
        await check();
        if (this.#isReleased) throw couldNotGoOn(signal?.reason);
        this.#hasSentCommit = true;
        await this.#end(() => this.driver.commit());
      });
      this.#release(false);
    } catch (error) {
      if (!isRefusedCommit(error)) close();
      throw error;
    } finally {
      signal?.removeEventListener('abort', close);
    }
  }

  /**
   * If this fails or hangs, closing the connection rolls back too. The library is told even then, since it may hold the
   * connection until its callback ends.
   */
  async rollback(): Promise<void> {
    const rollBack = (): Promise<void> =>
      this.inTurn(async () => {
        await this.#end(() => this.driver.rollback());
        this.#release(false);
      });
    if (this.#isReleased && this.#hasSentCommit) return;
    await answerWithin(SLOWEST_ROLLBACK, rollBack).catch(() => this.#release(true));
  }

  #end(work: () => Promise<void>): Promise<void> {
    return this.#own((sql) => END_STATEMENT.test(sql), work);
  }

  async #own<Result>(isOwn: (sql: string) => boolean, work: () => PromiseLike<Result>): Promise<Result> {
    this.#isOwn = isOwn;
    try {
      return await work();
    } finally {
      this.#isOwn = undefined;
    }
  }

  #release(isBroken: boolean): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
    this.holders = [];
    this.#connection.release(isBroken);
  }
}
