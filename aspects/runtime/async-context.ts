import { builtin } from './host.js';

interface Storage<Value> {
  getStore(): Value | undefined;
  run<Result>(value: Value | undefined, work: () => Result): Result;
  disable?(): void;
}

let isSupported: boolean | undefined;

/** Whether a context follows `await`. In a browser it does not. */
export function hasAsyncContext(): boolean {
  return (isSupported ??= builtin('node:async_hooks')?.AsyncLocalStorage !== undefined);
}

/**
 * A value that belongs to the running code and to everything that it starts. Without `AsyncLocalStorage`, it lasts
 * only until that code first waits.
 */
export class AsyncContext<Value> {
  #storage: Storage<Value> | undefined;

  get(): Value | undefined {
    return this.#storage?.getStore();
  }

  run<Result>(value: Value | undefined, work: () => Result): Result {
    if (value === undefined && this.get() === undefined) return work();
    this.#storage ??= hasAsyncContext()
      ? new (builtin('node:async_hooks')!.AsyncLocalStorage)<Value | undefined>()
      : synchronousStorage();
    return this.#storage.run(value, work);
  }

  /** Before Node 24, every `await` in the process pays for a context that is on. The next `run` turns it on again. */
  turnOff(): void {
    this.#storage?.disable?.();
  }
}

function synchronousStorage<Value>(): Storage<Value> {
  let current: Value | undefined;
  return {
    getStore: () => current,
    run(value, work) {
      const outer = current;
      current = value;
      try {
        return work();
      } finally {
        current = outer;
      }
    },
  };
}
