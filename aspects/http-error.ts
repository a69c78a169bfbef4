import type { CallErrorCode, ValidationIssue } from './call-error.js';
import { fieldOf } from './calls/failures.js';

/** The HTTP answer to a call that an aspect refused or ended. */
export interface HttpError {
  /** 400, 403, 429, 503 or 504. */
  readonly status: number;
  /** Has `Retry-After`, in seconds, where the aspect knows when a call may succeed. */
  readonly headers: Record<string, string>;
  /** To be sent as JSON. It names no class, method or store. */
  readonly body: {
    /** The same as `status`. */
    readonly statusCode: number;
    /** The reason phrase of the status. */
    readonly error: string;
    /** The error's `code`. */
    readonly code: CallErrorCode;
    /** One sentence, which depends only on `code`. */
    readonly message: string;
    /** With `ERR_INVALID_ARGUMENTS`, every fault. */
    readonly issues?: readonly ValidationIssue[];
  };
}

type Answer = readonly [status: number, phrase: string, message: string];

/** The codes that have none are the server's own faults, which the framework should log and answer with 500. */
const ANSWERS: Record<CallErrorCode, Answer | undefined> = {
  ERR_INVALID_ARGUMENTS: [400, 'Bad Request', 'The request is not valid.'],
  ERR_DENIED: [403, 'Forbidden', 'Access was denied.'],
  ERR_RATE_LIMITED: [429, 'Too Many Requests', 'There have been too many requests. Try again later.'],
  ERR_STORE_DOWN: [503, 'Service Unavailable', 'The service is unavailable. Try again later.'],
  ERR_CIRCUIT_OPEN: [503, 'Service Unavailable', 'The service is unavailable. Try again later.'],
  ERR_QUEUE_FULL: [503, 'Service Unavailable', 'The service is busy. Try again later.'],
  ERR_TIMEOUT: [504, 'Gateway Timeout', 'The request took too long.'],
  ERR_INVALID_RESULT: undefined,
  ERR_ROLLED_BACK: undefined,
  ERR_COMMIT_UNKNOWN: undefined,
};

/**
 * The HTTP answer to a `CallError`. It is `undefined` for any other error, and for a `CallError` that is the server's
 * own fault, such as `ERR_INVALID_RESULT`.
 *
 * @example
 * ```ts
 * fastify.setErrorHandler((error, request, reply) => {
 *   const answer = httpErrorOf(error);
 *   if (!answer) throw error;
 *   return reply.code(answer.status).headers(answer.headers).send(answer.body);
 * });
 * ```
 */
export function httpErrorOf(error: unknown): HttpError | undefined {
  // It goes by name, since the error may be that of another copy of Heddle.
  if (fieldOf(error, 'name') !== 'CallError') return undefined;
  const code = fieldOf(error, 'code') as CallErrorCode;
  const answer = Object.hasOwn(ANSWERS, code) ? ANSWERS[code] : undefined;
  if (!answer) return undefined;
  const [status, phrase, message] = answer;
  const retryAfter = fieldOf(error, 'retryAfter') as number;
  const issues = code === 'ERR_INVALID_ARGUMENTS' && fieldOf(error, 'issues');
  return {
    status,
    headers: Number.isFinite(retryAfter) ? { 'Retry-After': String(Math.max(1, Math.ceil(retryAfter / 1000))) } : {},
    body: {
      statusCode: status,
      error: phrase,
      code,
      message,
      ...(Array.isArray(issues) && { issues: issues.map(forJson) }),
    },
  };
}

/** A step of a path may be a symbol, or any key of a Map, which JSON would lose, refuse or write out in full. */
function forJson({ path, message }: ValidationIssue): ValidationIssue {
  const stepOf = (step: unknown): PropertyKey => {
    if (typeof step === 'number') return step;
    return Object(step) === step ? '?' : String(step);
  };
  return { path: path.map(stepOf), message };
}
