import { Advise, around, type Advice, type MemberDecoration, type ProceedingJoinPoint } from 'heddle';
import { CallError } from './call-error.js';
import { Deadline } from './calls/deadline.js';
import { proceedWhole } from './calls/whole-call.js';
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
  return around(options.pointcut, async (jp) => await proceedWithin(ms, jp), settings);
}

/** {@link timeout} on one method. */
export function Timeout(options: TimeoutOptions): MemberDecoration {
  return Advise(timeout(options));
}

/** A call that ends in time never aborts its signal, which its result may still be using, as a response's body does. */
function proceedWithin(ms: number, jp: ProceedingJoinPoint): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const end = (value?: unknown): unknown => {
      clearTimeout(timer);
      deadline.end();
      return value;
    };
    const fail = (error: unknown): void => {
      end();
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors
      reject(error);
    };
    const deadline = new Deadline(fail);
    const timer = setTimeout(() => {
      deadline.expire(new CallError('ERR_TIMEOUT', `${jp.signature} took over ${ms} ms.`));
    }, ms);
    try {
      // V8 finds an error's async callers through `resolve` only if that is itself the handler.
      void deadline
        .run(() => proceedWhole('timeout', jp))
        .then(end, fail)
        .then(resolve);
    } catch (error) {
      fail(error);
    }
  });
}
