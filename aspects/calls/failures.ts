/** Sorts the errors that a call can end with. */

import { HeddleError } from 'heddle';
import { CallError, type CallErrorCode } from '../call-error.js';

/** Ends the search in a chain of causes that is circular. */
const DEEPEST_CAUSE = 10;

export function hasCode(error: unknown, code: CallErrorCode): boolean {
  return error instanceof CallError && error.code === code;
}

/** The call was not allowed, or an aspect was misused. The same call would only be refused again. */
export function isRefusal(error: unknown): boolean {
  return error instanceof HeddleError || hasCode(error, 'ERR_DENIED') || hasCode(error, 'ERR_INVALID_ARGUMENTS');
}

/** The caller gave up. Node also reports a signal that timed out as an `AbortError`, and that is a failure. */
export function isCancellation(error: unknown): boolean {
  if (fieldOf(error, 'name') !== 'AbortError') return false;
  const cause = fieldOf(error, 'cause');
  return fieldOf(cause, 'name') !== 'TimeoutError' && !hasCode(cause, 'ERR_TIMEOUT');
}

/** Whether the work can be done again, or another way, without being unwanted or being applied twice. */
export function mayTryAgain(error: unknown): boolean {
  return !isRefusal(error) && !isCancellation(error) && !mayHaveCommitted(error);
}

/** Applications wrap errors in their own, so the causes count too. */
function mayHaveCommitted(error: unknown): boolean {
  return causesOf(error).some((each) => hasCode(each, 'ERR_COMMIT_UNKNOWN'));
}

/** The error, its cause, and so on. */
export function causesOf(error: unknown): unknown[] {
  const chain: unknown[] = [];
  for (let each = error; each !== undefined && chain.length < DEEPEST_CAUSE; each = fieldOf(each, 'cause')) {
    chain.push(each);
  }
  return chain;
}

export function fieldOf(value: unknown, name: string): unknown {
  return (value as Record<string, unknown> | null | undefined)?.[name];
}
