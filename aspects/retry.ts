import { Advise, around, HeddleError, type Advice, type JoinPoint, type MemberDecoration } from 'heddle';
import { currentDeadline, type Deadline } from './calls/deadline.js';
import { mayTryAgain } from './calls/failures.js';
import { bystander } from './calls/warnings.js';
import { proceedWhole } from './calls/whole-call.js';
import { callback, declare, either, flag, hasMethod, isBetween, LONGEST_TIMER, milliseconds } from './options.js';
import { rule, show, syncCallback, whole, type CommonOptions } from './options.js';
import { after } from './runtime/host.js';

/** The options of {@link retry}. */
export interface RetryOptions extends CommonOptions {
  /** The most calls to make, counting the first. The default is 3. */
  readonly attempts?: number | undefined;
  /**
   * The milliseconds before the second call. The default is 100. A function gives each delay itself, such as one from a
   * `Retry-After` header, with no backoff or jitter. Where it gives `undefined` or `NaN`, the default applies.
   */
  readonly delay?:
    number | ((failure: { error: unknown; attempt: number }, jp: JoinPoint) => number | undefined) | undefined;
  /** What each delay is multiplied by to give the next. The default is 2, and 1 keeps it constant. */
  readonly backoff?: number | undefined;
  /** The longest delay. The default is 30,000, or what `delay` asks for if that is more. */
  readonly maxDelay?: number | undefined;
  /** Shortens each delay at random by up to half, so that callers do not return together. The default is `true`. */
  readonly jitter?: boolean | undefined;
  /**
   * Which errors to retry. The default is all but a `HeddleError`, an `AbortError`, `ERR_DENIED`,
   * `ERR_INVALID_ARGUMENTS` and `ERR_COMMIT_UNKNOWN`.
   */
  readonly when?: ((error: unknown, jp: JoinPoint) => boolean) | undefined;
  /** Gives the caller's signal. Once that aborts, no attempt starts, and a delay ends with the signal's reason. */
  readonly signal?: ((jp: JoinPoint) => AbortSignal | undefined) | undefined;
  /** Is told of each failed attempt that will be followed by another. */
  readonly onRetry?: ((event: { error: unknown; attempt: number; delay: number }, jp: JoinPoint) => void) | undefined;
}

/** Calls a failing method again, and rethrows its last error. The default order is 300. */
export function retry(options: RetryOptions = {}): Advice {
  const settings = declare('retry', options, {
    order: 300,
    takes: {
      attempts: whole(1),
      delay: either(milliseconds(0), syncCallback),
      backoff: rule('a factor from 1 to 100, such as 2', (value) => isBetween(value, 1, 100)),
      maxDelay: milliseconds(0),
      jitter: flag,
      when: syncCallback,
      signal: syncCallback,
      onRetry: callback,
    },
  });
  const { attempts = 3, when = mayTryAgain, signal: signalOf, onRetry } = options;
  const delayAfter = delaysOf(options);
  const safely = bystander('The onRetry of retry');
  return around(
    options.pointcut,
    async (jp) => {
      const signal = signalOf && requireSignal(signalOf(jp), jp);
      const deadline = currentDeadline();
      for (let attempt = 1; ; attempt++) {
        if (signal?.aborted) throw signal.reason;
        try {
          return await proceedWhole('retry', jp);
        } catch (error) {
          if (signal?.aborted || deadline?.isAborted || !when(error, jp) || attempt === attempts) throw error;
          const delay = delayAfter(error, attempt, jp);
          safely(() => onRetry?.({ error, attempt, delay }, jp));
          if (!signal?.aborted) await pause(delay, signal, deadline);
          deadline?.throwIfAborted();
        }
      }
    },
    settings,
  );
}

/** {@link retry} on one method. */
export function Retry(options?: RetryOptions): MemberDecoration {
  return Advise(retry(options));
}

function delaysOf(options: RetryOptions): (error: unknown, attempt: number, jp: JoinPoint) => number {
  const { delay, backoff = 2, maxDelay, jitter = true } = options;
  const first = typeof delay === 'number' ? delay : 100;
  return (error, attempt, jp) => {
    const asked: unknown = typeof delay === 'function' ? delay({ error, attempt }, jp) : undefined;
    if (asked === undefined || asked === null || Number.isNaN(asked)) {
      const full = first && Math.min(first * backoff ** (attempt - 1), maxDelay ?? Math.max(first, 30_000));
      return jitter ? Math.round(full * (1 - Math.random() / 2)) : full;
    }
    // A date in `Retry-After` may already have passed.
    if (typeof asked === 'number') return Math.min(Math.max(asked, 0), maxDelay ?? LONGEST_TIMER);
    throw new HeddleError(
      'ERR_ASPECT',
      `The delay of retry gave ${show(asked)} for ${jp.signature}. Return milliseconds as a number, or undefined for the default.`,
      { cause: error },
    );
  };
}

function requireSignal(given: unknown, { signature }: JoinPoint): AbortSignal | undefined {
  if (given === undefined || given === null) return undefined;
  if (hasMethod(given, 'addEventListener')) return given as AbortSignal;
  throw new HeddleError(
    'ERR_ASPECT',
    `The signal of retry gave ${show(given)} for ${signature}. Return an AbortSignal, or undefined for a call that has none.`,
  );
}

/** Resolves after `ms`, or as soon as the caller gives up. */
function pause(ms: number, signal: AbortSignal | undefined, deadline: Deadline | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      cancelTimer();
      stopListening?.();
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const cancelTimer = after(ms, end);
    const stopListening = deadline?.onAbort(end);
    signal?.addEventListener('abort', end);
  });
}
