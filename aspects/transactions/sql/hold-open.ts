import { ignore } from '../../calls/results.js';

/** What a library lends to a callback, kept for as long as it is needed. */
export interface Held<Value> {
  readonly value: Value;
  /** Lets the callback succeed, and settles as the library's call does. */
  readonly commit: () => Promise<void>;
  /** Makes the callback fail, unless it has succeeded. It rejects only with an error of the library's own. */
  readonly rollback: () => Promise<void>;
}

/** Turns an API of the form `transaction(callback)` into one with steps. */
export function holdOpen<Value>(
  call: (callback: (value: Value) => Promise<void>) => PromiseLike<unknown>,
): Promise<Held<Value>> {
  return new Promise((resolve, reject) => {
    let isDecided = false;
    const callback = (value: Value): Promise<void> =>
      new Promise((succeed, fail) => {
        const commit = async (): Promise<void> => {
          isDecided = true;
          succeed();
          await ended;
        };
        const rollback = async (): Promise<void> => {
          if (isDecided) return;
          const request = new Error('The transaction is being rolled back.');
          fail(request);
          await ended.catch((error: unknown) => {
            if (error !== request) throw error;
          });
        };
        resolve({ value, commit, rollback });
      });
    const ended = Promise.resolve(call(callback));
    ended.then(ignore, reject);
  });
}
