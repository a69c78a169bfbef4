import { DelegateBackoff, handleWhen, retry as retryPolicy, type IRetryBackoffContext } from 'cockatiel';
import { Advise, around, type Advice, type JoinPoint, type MemberDecoration } from 'heddle';
import { currentSignal } from './calls/deadline.js';
import { mayBeTransient, proceedWhole } from './calls/results.js';
import { bystander } from './calls/warnings.js';
import { callback, declare, flag, isBetween, milliseconds, rule, syncCallback, whole } from './options.js';
import type { CommonOptions } from './options.js';

/** The options of {@link retry}. */
export interface RetryOptions extends CommonOptions {
  /** The most calls to make, counting the first. The default is 3. */
  readonly attempts?: number | undefined;
  /** The milliseconds before the second call. The default is 100. */
  readonly delay?: number | undefined;
  /** What each delay is multiplied by to give the next. The default is 2, and 1 keeps it constant. */
  readonly backoff?: number | undefined;
  /** The longest delay. The default is 30,000, or `delay` if that is more. */
  readonly maxDelay?: number | undefined;
  /** Shortens each delay at random by up to half, so that callers do not return together. The default is `true`. */
  readonly jitter?: boolean | undefined;
  /** Which errors to retry. The default is all but a `HeddleError`, `ERR_DENIED` and `ERR_INVALID_ARGUMENTS`. */
  readonly when?: ((error: unknown, jp: JoinPoint) => boolean) | undefined;
  /** Is told of each failed attempt that will be followed by another. */
  readonly onRetry?: ((event: { error: unknown; attempt: number; delay: number }, jp: JoinPoint) => void) | undefined;
}

/** Calls a failing method again, and rethrows its last error. The default order is 300. */
export function retry(options: RetryOptions = {}): Advice {
  const settings = declare('retry', options, {
    order: 300,
    takes: {
      attempts: whole(1),
      delay: milliseconds(0),
      backoff: rule('a factor from 1 to 100, such as 2', (value) => isBetween(value, 1, 100)),
      maxDelay: milliseconds(0),
      jitter: flag,
      when: syncCallback,
      onRetry: callback,
    },
  });
  const { attempts = 3, delay = 100, backoff = 2, maxDelay = Math.max(delay, 30_000), jitter = true } = options;
  const { when = mayBeTransient, onRetry } = options;
  const safely = bystander('The onRetry of retry');
  const delays = new DelegateBackoff(({ attempt }: IRetryBackoffContext<unknown>) => {
    const full = delay && Math.min(delay * backoff ** (attempt - 1), maxDelay);
    return jitter ? Math.round(full * (1 - Math.random() / 2)) : full;
  });
  return around(
    options.pointcut,
    async (jp) => {
      // cockatiel counts only the calls after the first.
      const policy = retryPolicy(
        handleWhen((error) => when(error, jp)),
        { maxAttempts: attempts - 1, backoff: delays },
      );
      if (onRetry) {
        policy.onRetry((failure) => {
          const error = 'error' in failure ? failure.error : undefined;
          safely(() => onRetry({ error, attempt: failure.attempt, delay: failure.delay }, jp));
        });
      }
      return policy.execute(({ attempt, signal }) => {
        if (attempt > 0) signal.throwIfAborted();
        return proceedWhole('retry', jp);
      }, currentSignal());
    },
    settings,
  );
}

/** {@link retry} on one method. */
export function Retry(options?: RetryOptions): MemberDecoration {
  return Advise(retry(options));
}
