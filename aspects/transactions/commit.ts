/** Tells a commit that the database refused from one that it may have made. Only the first is safe to repeat. */

import { HeddleError } from 'heddle';
import { causesOf, fieldOf, hasCode } from '../calls/failures.js';
import { ignore } from '../calls/results.js';
import { after } from '../runtime/host.js';
import type { Transaction } from './adapter.js';

/** How long a commit may go on after its call's time has run out. */
const COMMIT_GRACE = 5000;

/**
 * The classes of SQLSTATE in which the server has looked at the transaction and said no: bad data, a constraint, a
 * trigger, a conflict, a lock or a cancelled statement. 40003 is "completion unknown".
 */
const REFUSED_STATE = /^(?:(?:09|0A|2[0-35-7BDF]|3[89]|4[24]|55|P0)\w{3}|40(?!003)\w{3}|57014)$/;
/** Failures of the connection, the server or its disk, which can come after the commit has been written. */
const UNCERTAIN_STATE = /^(?:08|40003|5[378]|XX)/;
/** What drivers and ORMs that have no SQLSTATE call a conflict or a violated constraint. */
const REFUSED_CODE = /^(?:P20(?:0[234]|34)|SQLITE_(?:BUSY|CONSTRAINT)\w*)$/;

/** Whether the error of a commit shows that nothing was committed. */
export function isRefusedCommit(error: unknown): boolean {
  if (error instanceof HeddleError || hasCode(error, 'ERR_ROLLED_BACK')) return true;
  return causesOf(error).some((each) => {
    const code = fieldOf(each, 'code');
    const labels = fieldOf(each, 'errorLabels');
    if (typeof code === 'string' && REFUSED_CODE.test(code)) return true;
    if (Array.isArray(labels)) return labels.includes('TransientTransactionError');
    const state = fieldOf(each, 'sqlState') ?? fieldOf(each, 'originalCode') ?? code;
    if (typeof state !== 'string') return false;
    // A trigger can raise a state of its own. PostgreSQL has then aborted the transaction, and kept the session.
    return REFUSED_STATE.test(state) || (fieldOf(each, 'severity') === 'ERROR' && !UNCERTAIN_STATE.test(state));
  });
}

/**
 * Commits, and ends the transaction if that fails. A commit that is cut off may never answer, so once `timeIsUp`, the
 * wait for it is bounded.
 */
export async function commitOrEnd(
  transaction: Transaction,
  timeIsUp: Promise<void> | undefined,
  takesSignal: boolean,
): Promise<void> {
  const controller = timeIsUp && new AbortController();
  let isAnswered = false;
  let cancelTimer = ignore;
  let failure: { readonly error: unknown } | undefined;
  const ended = (async () => {
    try {
      await (takesSignal ? transaction.commit(controller?.signal) : transaction.commit());
    } catch (error) {
      failure = { error };
      await transaction.rollback();
    }
  })().catch(ignore);
  await new Promise<void>((resolve) => {
    void ended.then(resolve);
    void timeIsUp?.then(() => {
      if (isAnswered) return;
      cancelTimer = after(COMMIT_GRACE, () => {
        failure ??= { error: new Error(`there was no answer ${COMMIT_GRACE} ms after the call's timeout`) };
        controller!.abort(failure.error);
        resolve();
      });
    });
  });
  isAnswered = true;
  cancelTimer();
  if (failure) throw failure.error;
}
