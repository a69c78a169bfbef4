/** Sorts the errors that a call can end with. */

import { HeddleError } from 'heddle';
import { CallError, type CallErrorCode } from '../call-error.js';

/** Ends the search in a chain of causes that is circular. */
const DEEPEST_CAUSE = 10;
/** Ends the search in an error whose getters make ever more causes. */
const MOST_REASONS = 10_000;
/** The errors with which the checks of `authorize` have refused calls. */
const denials = new WeakSet<object>();

export function hasCode(error: unknown, code: CallErrorCode): boolean {
  return error instanceof CallError && error.code === code;
}

/** The call was not allowed, or an aspect was misused. The same call would only be refused again. */
export function isRefusal(error: unknown): boolean {
  return error instanceof HeddleError || hasCode(error, 'ERR_DENIED') || hasCode(error, 'ERR_INVALID_ARGUMENTS');
}

/** Notes what a check of `authorize` has thrown, which is often the application's own way to say no. */
export function noteDenial(error: unknown): never {
  if (Object(error) === error) denials.add(error as object);
  throw error;
}

/** Whether a guard or Heddle stopped the call, even if the application has wrapped that error in its own. */
export function comesFromGuard(error: unknown): boolean {
  return reasonsOf(error).some(
    (each) => isRefusal(each) || hasCode(each, 'ERR_INVALID_RESULT') || denials.has(each as object),
  );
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

function mayHaveCommitted(error: unknown): boolean {
  return reasonsOf(error).some((each) => hasCode(each, 'ERR_COMMIT_UNKNOWN'));
}

/** The error, and those that it wraps or gathers. The cause of an open circuit is left out, as it is another call's. */
function reasonsOf(error: unknown): unknown[] {
  const reasons = new Set([error]);
  for (const each of reasons) {
    if (reasons.size > MOST_REASONS || hasCode(each, 'ERR_CIRCUIT_OPEN')) continue;
    const gathered = fieldOf(each, 'errors');
    reasons.add(fieldOf(each, 'cause'));
    if (Array.isArray(gathered)) for (const one of gathered) reasons.add(one);
  }
  return [...reasons];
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
