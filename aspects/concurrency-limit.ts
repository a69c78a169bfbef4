import { AsyncResource } from 'node:async_hooks';
import { bulkhead, type BulkheadPolicy } from 'cockatiel';
import { Advise, around, type Advice, type MemberDecoration } from 'heddle';
import { CallError } from './call-error.js';
import { currentSignal } from './calls/deadline.js';
import { partitionOf } from './calls/keys.js';
import { proceedWhole } from './calls/results.js';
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

interface Lane {
  readonly policy: BulkheadPolicy;
  /** Running and waiting. cockatiel's own count misses a call that is between the two, and may then refuse it. */
  calls: number;
}

/** Runs only so many calls at once, queues more, and refuses the rest with `ERR_QUEUE_FULL`. The default order is 500. */
export function concurrencyLimit(options: ConcurrencyLimitOptions): Advice {
  const settings = declare('concurrencyLimit', options, {
    order: 500,
    needs: { limit: whole(1) },
    takes: { queue: whole(0), key: syncCallback },
  });
  const { limit, queue = 1000, key } = options;
  const lanes = new Map<string, Lane>();
  return around(
    options.pointcut,
    async (jp) => {
      const id = partitionOf(key, 'concurrencyLimit', jp);
      let lane = lanes.get(id);
      if (!lane) lanes.set(id, (lane = { policy: bulkhead(limit, Infinity), calls: 0 }));
      if (lane.calls >= limit + queue) {
        throw new CallError(
          'ERR_QUEUE_FULL',
          `${jp.signature} was refused, with ${limit} running and ${queue} waiting. Try again later, or raise limit or queue.`,
        );
      }
      const start = (): unknown => {
        // Given this signal, cockatiel would drop the call without starting the next one.
        currentSignal()?.throwIfAborted();
        return proceedWhole('concurrencyLimit', jp);
      };
      // A queued call is started by the one that ends, and must not get that one's user, span or transaction.
      const context = new AsyncResource('heddle.concurrencyLimit');
      lane.calls++;
      try {
        return await lane.policy.execute(() => context.runInAsyncScope(start));
      } finally {
        if (--lane.calls === 0) lanes.delete(id);
      }
    },
    settings,
  );
}

/** {@link concurrencyLimit} on one method. */
export function ConcurrencyLimit(options: ConcurrencyLimitOptions): MemberDecoration {
  return Advise(concurrencyLimit(options));
}
