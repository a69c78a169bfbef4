import type { IsolationLevel, Transaction } from '../adapter.js';
import type { Gate } from './driver.js';
import { couldNotGoOn, hasEnded, isAfterFailure, PROBE, rolledBack, statementFailed } from './failures.js';
import type { Session } from './session.js';

/** A program or an ORM may recover from a failed statement with a savepoint of its own. */
const ROLLBACK_TO = /^\s*rollback\s+(?:(?:work|transaction)\s+)?to\s/i;

/** A transaction or a savepoint on an SQL database. It commits only if all of the work that was sent to it was done. */
export class SqlTransaction<Client> implements Transaction<Client> {
  readonly client: Client;
  readonly isolation: IsolationLevel | undefined;
  readonly session: Session<Client>;
  /** The transaction and the savepoints around this one, each with the statements that it had sent at the start. */
  readonly #outer: ReadonlyMap<SqlTransaction<Client>, number>;
  readonly #savepoint: string | undefined;
  #state: 'open' | 'committing' | 'rolled back' = 'open';
  #statements = 0;
  /** The last statement that failed. After one that spoils the transaction, no other is sent. */
  #failure: { readonly error: unknown; readonly spoils: boolean } | undefined;
  #hasLostWork = false;

  constructor(session: Session<Client>, isolation: IsolationLevel | undefined, outer: SqlTransaction<Client>[] = []) {
    this.session = session;
    this.isolation = isolation;
    this.client = session.driver.clientWith?.(this.gate) ?? session.driver.client;
    this.#outer = new Map(outer.map((each) => [each, each.#statements]));
    this.#savepoint = outer.length > 0 ? session.nameSavepoint() : undefined;
  }

  readonly gate: Gate = async (sql, send) => {
    if (this.#state === 'committing') throw hasEnded();
    // The check is made again in the statement's turn, since by then the connection may be another transaction's.
    requireLive([this, ...this.#outer.keys()]);
    this.#statements++;
    return this.session.inTurn(async () => {
      const isRecovery = typeof sql === 'string' && ROLLBACK_TO.test(sql);
      this.#requireUsable(isRecovery);
      try {
        const result = await send();
        if (isRecovery) this.#failure = undefined;
        return result;
      } catch (error) {
        if (isAfterFailure(error)) throw statementFailed(this.#failure?.error ?? error);
        const spoils = this.session.driver.spoils?.(error) ?? true;
        this.#failure = { error, spoils };
        throw error;
      }
    });
  };

  get isRolledBack(): boolean {
    return this.#state === 'rolled back';
  }

  async nest(): Promise<Transaction<Client>> {
    const nested = new SqlTransaction(this.session, this.isolation, [...this.#outer.keys(), this]);
    await this.session.inTurn(() => this.#control(`SAVEPOINT ${nested.#savepoint}`));
    return nested;
  }

  async commit(signal?: AbortSignal): Promise<void> {
    this.#state = 'committing';
    if (this.#hasLostWork) {
      throw rolledBack(
        'A savepoint that failed took with it statements sent from outside it. Await a nested call before doing more.',
      );
    }
    if (this.#savepoint) return this.session.inTurn(() => this.#control(`RELEASE SAVEPOINT ${this.#savepoint}`));
    await this.session.commit(signal, () => this.#control(this.session.driver.checksCommit ? undefined : PROBE));
  }

  async rollback(): Promise<void> {
    this.#state = 'rolled back';
    if (!this.#savepoint) return this.session.rollback();
    for (const [outer, statements] of this.#outer) outer.#hasLostWork ||= outer.#statements > statements;
    await this.session.inTurn(async () => {
      for (const verb of ['ROLLBACK TO', 'RELEASE']) {
        requireLive(this.#outer.keys());
        await this.session.execute(`${verb} SAVEPOINT ${this.#savepoint}`);
      }
    });
  }

  /** Checks that the work so far stands, and sends a statement of our own. Whatever fails here, nothing is committed. */
  async #control(statement: string | undefined): Promise<void> {
    const { endedBy } = this.session;
    if (endedBy !== undefined) throw this.#failure ? statementFailed(this.#failure.error) : couldNotGoOn(endedBy);
    this.#requireUsable(false);
    try {
      if (statement) await this.session.execute(statement);
    } catch (error) {
      const isCaught = this.#failure && isAfterFailure(error);
      throw isCaught ? statementFailed(this.#failure!.error) : couldNotGoOn(this.session.endedBy ?? error);
    }
  }

  #requireUsable(isRecovery: boolean): void {
    requireLive([this, ...this.#outer.keys()]);
    if (this.#failure?.spoils && !isRecovery) throw statementFailed(this.#failure.error);
    // The library would say only that the connection cannot be used, and not why.
    if (this.session.endedBy !== undefined) throw this.session.endedBy;
  }
}

function requireLive(transactions: Iterable<{ readonly isRolledBack: boolean }>): void {
  for (const each of transactions) if (each.isRolledBack) throw rolledBack('No more work can be done in it.');
}
