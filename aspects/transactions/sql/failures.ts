/** The errors for work that a transaction cannot do. */

import { HeddleError } from 'heddle';
import { CallError } from '../../call-error.js';
import { causesOf, fieldOf } from '../../calls/failures.js';
import { messageOf } from '../../calls/results.js';

/** Fails in a transaction that the database has aborted. */
export const PROBE = 'SELECT 1 AS heddle_probe';

/** Whether PostgreSQL refused a statement only because an earlier one has failed. Prisma has the state in its message. */
export function isAfterFailure(error: unknown): boolean {
  return causesOf(error).some((each) => fieldOf(each, 'code') === '25P02' || messageOf(each).includes('`25P02`'));
}

export function statementFailed(cause?: unknown): CallError {
  return rolledBack(
    "A statement in it failed and the error was caught. Let it through, or run that statement with propagation: 'nested'.",
    cause,
  );
}

export function couldNotGoOn(cause: unknown): CallError {
  if (isAfterFailure(cause)) return statementFailed(cause);
  return rolledBack(`It could not go on: ${messageOf(cause)}`, cause);
}

export function rolledBack(why: string, cause?: unknown): CallError {
  return new CallError('ERR_ROLLED_BACK', `The transaction was rolled back. ${why}`, { cause });
}

export function hasEnded(): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    'This transaction has ended, but its client is still in use. Await all work before returning.',
  );
}
