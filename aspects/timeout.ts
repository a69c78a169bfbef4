import { timeout as timeoutPolicy, TimeoutStrategy } from 'cockatiel';
import { Advise, around, type Advice, type MemberDecoration } from 'heddle';
import { CallError } from './call-error.js';
import { currentSignal, Deadline } from './calls/deadline.js';
import { proceedWhole } from './calls/results.js';
import { declare, milliseconds, type CommonOptions } from './options.js';

/** The options of {@link timeout}. */
export interface TimeoutOptions extends CommonOptions {
  /** How long one call may take. */
  readonly ms: number;
}

/**
 * Rejects a call that takes too long with `ERR_TIMEOUT`. The method's own work stops only if it heeds
 * {@link currentSignal}. The default order is 600.
 */
export function timeout(options: TimeoutOptions): Advice {
  const settings = declare('timeout', options, { order: 600, needs: { ms: milliseconds(1) } });
  const { ms } = options;
  // A result may still be using the signal, as the body of a response does.
  const policy = timeoutPolicy(ms, { strategy: TimeoutStrategy.Aggressive, abortOnReturn: false });
  return around(
    options.pointcut,
    async (jp) => {
      const outer = currentSignal();
      outer?.throwIfAborted();
      const deadline = new Deadline();
      let alarm!: AbortSignal;
      let work!: Promise<unknown>;
      try {
        return await policy.execute(({ signal }) => {
          alarm = signal;
          return (work = Promise.resolve(deadline.run(() => proceedWhole('timeout', jp))));
        }, outer);
      } catch (error) {
        if (!alarm.aborted) throw error;
        const reason: unknown = outer?.reason ?? new CallError('ERR_TIMEOUT', `${jp.signature} took over ${ms} ms.`);
        return deadline.expire(reason, work);
      }
    },
    settings,
  );
}

/** {@link timeout} on one method. */
export function Timeout(options: TimeoutOptions): MemberDecoration {
  return Advise(timeout(options));
}
