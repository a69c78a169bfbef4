/** Says why an aspect refused or ended a call. */
export type CallErrorCode =
  | 'ERR_DENIED'
  | 'ERR_RATE_LIMITED'
  | 'ERR_STORE_DOWN'
  | 'ERR_INVALID_ARGUMENTS'
  | 'ERR_INVALID_RESULT'
  | 'ERR_CIRCUIT_OPEN'
  | 'ERR_QUEUE_FULL'
  | 'ERR_TIMEOUT'
  | 'ERR_ROLLED_BACK'
  | 'ERR_COMMIT_UNKNOWN';

/** One fault that a schema found. */
export interface ValidationIssue {
  /** Starts with the parameter's name, or with `result`. */
  readonly path: readonly PropertyKey[];
  /** The schema's own words. */
  readonly message: string;
}

/**
 * A ready-made aspect refused or ended a call, as it was meant to. Branch on `code`. A mistake in the use of an aspect
 * is a `HeddleError` instead.
 */
export class CallError extends Error {
  /** Why the call was refused or ended. */
  readonly code: CallErrorCode;
  /** With `ERR_RATE_LIMITED` and `ERR_CIRCUIT_OPEN`, the milliseconds until a call may succeed. */
  declare readonly retryAfter?: number;
  /** With `ERR_INVALID_ARGUMENTS` and `ERR_INVALID_RESULT`, every fault. */
  declare readonly issues?: readonly ValidationIssue[];

  /** Throw one from your own advice to get the same handling: `httpErrorOf`, `retry` and `fallback` go by its code. */
  constructor(
    code: CallErrorCode,
    message: string,
    { cause, ...details }: { cause?: unknown; retryAfter?: number; issues?: readonly ValidationIssue[] } = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, details);
  }

  static {
    Object.defineProperty(this.prototype, 'name', { value: 'CallError', writable: true, configurable: true });
  }
}
