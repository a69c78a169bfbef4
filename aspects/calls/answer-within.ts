import { after, onNextTurn } from '../runtime/host.js';
import { ignore } from './results.js';

/** Bounds the wait for a store. Redis clients queue commands while they reconnect, so without this an outage is a hang. */
export async function answerWithin<Answer>(ms: number, question: () => PromiseLike<Answer>): Promise<Answer> {
  let cancel = ignore;
  const silence = new Promise<never>((_, reject) => {
    // The extra turn reads the sockets first: after a busy spell, the answer may be waiting there.
    cancel = after(ms, () => (cancel = onNextTurn(() => reject(new Error(`no answer within ${ms} ms`)))));
  });
  try {
    return await Promise.race([question(), silence]);
  } finally {
    cancel();
  }
}
