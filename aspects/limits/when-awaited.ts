type Handler = ((outcome: unknown) => unknown) | null | undefined;

/**
 * Tells when something waits for the promise's value. A call that is only started, or only given a `catch`, is not waited
 * for, until something waits for what that `catch` gives.
 */
export function whenAwaited(promise: Promise<unknown>, listener: () => void): Promise<unknown> {
  let isCatching = false;
  const then = (onValue: Handler, onError: Handler): Promise<unknown> => {
    isCatching = typeof onValue !== 'function';
    const derived = Promise.prototype.then.call(promise, onValue, onError);
    if (isCatching) void whenAwaited(derived, listener);
    isCatching = false;
    return derived;
  };
  // `await` and after-advice go past a promise's own `then`, but no way of waiting goes past its constructor.
  const constructor = (): unknown => {
    if (!isCatching) listener();
    return Promise;
  };
  return Object.defineProperties(promise, {
    constructor: { get: constructor, configurable: true },
    then: { value: then, configurable: true, writable: true },
  });
}
