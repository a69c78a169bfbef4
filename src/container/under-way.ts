/** Tells which piece of asynchronous work, among those under way, some code is running for. */

import type { AsyncLocalStorage } from 'node:async_hooks';

export class UnderWay<Task extends object> {
  readonly tasks = new Set<Task>();
  #storage: AsyncLocalStorage<Task> | undefined;

  /** False where there is no `AsyncLocalStorage`, and so no `current`. */
  get canTell(): boolean {
    return this.#storage !== undefined;
  }

  get current(): Task | undefined {
    const task = this.#storage?.getStore();
    return task && this.tasks.has(task) ? task : undefined;
  }

  async run<Result>(task: Task, work: () => Result): Promise<Awaited<Result>> {
    if (!this.#storage) {
      // An import would keep an adapter from bundling for a browser.
      const hooks = (globalThis as Partial<typeof globalThis>).process?.getBuiltinModule?.('node:async_hooks');
      this.#storage = hooks?.AsyncLocalStorage && new hooks.AsyncLocalStorage();
    }
    this.tasks.add(task);
    try {
      return await (this.#storage ? this.#storage.run(task, work) : work());
    } finally {
      this.tasks.delete(task);
      // Before Node 24, every await in the process pays for a context that is on.
      if (this.tasks.size === 0) this.#storage?.disable?.();
    }
  }
}
