/** Follows a result whose work starts only when the caller uses it, without starting that work. */

import { isPromise, isThenable, lazyKind } from '../calls/results.js';
import { hasMethod } from '../options.js';

interface Observer {
  next(value: unknown): void;
  error(error: unknown): void;
  complete(): void;
}

interface Observable {
  subscribe(observer: Observer): unknown;
}

/** Calls `listener` when a lazy result has done work, before the caller hears of that. It gives the result to return. */
export function whenConsumed(result: unknown, listener: () => unknown): unknown {
  if (typeof result !== 'object' || result === null || isPromise(result)) return result;
  const kind = lazyKind(result);
  if (kind === 'Observable') return followObservable(result as Observable, listener);
  if (kind === 'stream' && hasMethod(result, 'once')) {
    for (const event of ['end', 'finish', 'close']) (result as NodeJS.EventEmitter).once(event, listener);
  } else if (isThenable(result)) followThenable(result, listener);
  return result;
}

/** The caller may go on building the query, so it stays the same object. */
function followThenable(thenable: PromiseLike<unknown>, listener: () => unknown): void {
  const { then } = thenable;
  const run = (): Promise<unknown> =>
    new Promise((resolve, reject) => void then.call(thenable, resolve, reject)).finally(listener);
  for (const method of ['then', 'catch', 'finally'] as const) {
    if (!hasMethod(thenable, method)) continue;
    const value = (...args: never[]): unknown => Reflect.apply(Promise.prototype[method], run(), args);
    Reflect.defineProperty(thenable, method, { value, configurable: true, writable: true });
  }
}

function followObservable(source: Observable, listener: () => unknown): unknown {
  const Type = source.constructor as new (subscribe: (observer: Observer) => unknown) => Observable;
  // A subclass may be built from other things than a subscriber.
  if (Type.length !== 1 || !Object.hasOwn(Type.prototype as object, 'subscribe')) return source;
  return new Type((observer) =>
    source.subscribe({
      next: (value) => (listener(), observer.next(value)),
      error: (error) => (listener(), observer.error(error)),
      complete: () => (listener(), observer.complete()),
    }),
  );
}
