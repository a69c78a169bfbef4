import { Advise, around, type Advice, type MemberDecoration, type ProceedingJoinPoint } from 'heddle';
import { CallError } from './call-error.js';
import { partitionOf } from './calls/keys.js';
import { markAsync } from './calls/mark-async.js';
import { proceedWhole } from './calls/whole-call.js';
import { Semaphore } from './limits/semaphore.js';
import { declare, syncCallback, whole, type CommonOptions, type KeyFunction } from './options.js';

/** The options of {@link concurrencyLimit}. */
export interface ConcurrencyLimitOptions extends CommonOptions {
  /** How many calls may run at once. */
  readonly limit: number;
  /** How many more may wait for their turn. The default is 1,000. */
  readonly queue?: number | undefined;
  /** Gives each key a limit. Without it each method has one, which all instances share. */
  readonly key?: KeyFunction | undefined;
}

/** Runs only so many calls at once, queues more, and refuses the rest with `ERR_QUEUE_FULL`. The default order is 500. */
export function concurrencyLimit(options: ConcurrencyLimitOptions): Advice {
  const settings = declare('concurrencyLimit', options, {
    order: 500,
    needs: { limit: whole(1) },
    takes: { queue: whole(0), key: syncCallback },
  });
  const { limit, queue = 1000, key } = options;
  const semaphores = new Map<string, Semaphore>();
  const advice = (jp: ProceedingJoinPoint): Promise<unknown> => {
    const id = partitionOf(key, 'concurrencyLimit', jp);
    let semaphore = semaphores.get(id);
    if (!semaphore) semaphores.set(id, (semaphore = new Semaphore(limit, () => semaphores.delete(id))));
    if (semaphore.calls < limit + queue) return semaphore.run(() => proceedWhole('concurrencyLimit', jp));
    throw new CallError(
      'ERR_QUEUE_FULL',
      `${jp.signature} was refused, with ${limit} running and ${queue} waiting. Try again later, or raise limit or queue.`,
    );
  };
  // An async function would wait for the semaphore's promise itself, and so hide from the semaphore whether the caller does.
  return around(options.pointcut, markAsync(advice), settings);
}

/** {@link concurrencyLimit} on one method. */
export function ConcurrencyLimit(options: ConcurrencyLimitOptions): MemberDecoration {
  return Advise(concurrencyLimit(options));
}
