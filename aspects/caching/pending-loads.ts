import { AsyncContext } from '../runtime/async-context.js';
import { currentDeadline, type Deadline } from '../calls/deadline.js';
import { withExtras } from '../calls/extras.js';
import { isPromise } from '../calls/results.js';
import { undecidedScopes, type Scope } from '../transactions/scope.js';
import type { EntryKey, Tags } from './namespaces.js';

/** Keeps a result, and is told which promise gave it, if any. A promise that it returns is waited for, and must not reject. */
type Keep = (value: unknown, promise?: Promise<unknown>) => void | Promise<void>;

/** Stands for a load in the context of the work that it starts, which may outlive it and must not hold its result. */
interface Mark {
  isOver: boolean;
}

/** The loads that the running code is part of. To join one of those would be to wait for itself. */
const enclosingLoads = /* @__PURE__ */ new AsyncContext<readonly Mark[]>();

interface PendingLoad extends EntryKey {
  readonly mark: Mark;
  readonly deadline: Deadline | undefined;
  result?: Promise<unknown>;
}

/** The calls that are filling a cache. Concurrent misses share one, and an eviction stops its result being kept. */
export class PendingLoads {
  readonly #valid = new Set<PendingLoad>();
  readonly #joinable = new Map<string, PendingLoad>();

  run(entryKey: EntryKey, load: () => unknown, keep: Keep): unknown {
    // What a transaction reads is its own until it commits.
    const scopes = undecidedScopes();
    const leader = scopes.length === 0 ? this.#joinable.get(entryKey.id) : undefined;
    if (leader?.result && !leader.deadline?.isAborted && !enclosingLoads.get()?.includes(leader.mark)) {
      const joined = leader.result.catch((error: unknown) => {
        // The first caller's timeout is not this caller's.
        if (leader.deadline?.isAborted && !currentDeadline()?.isAborted) return this.run(entryKey, load, keep);
        throw error;
      });
      return withExtras(leader.result, joined);
    }
    const pending: PendingLoad = { ...entryKey, mark: { isOver: false }, deadline: currentDeadline() };
    const fail = (error: unknown): never => {
      this.#end(pending);
      throw error;
    };
    this.#valid.add(pending);
    let result: unknown;
    try {
      // An async context has a cost for the whole process, which a synchronous method should not bring on.
      result = entryKey.isAsync ? enclosingLoads.run([...openMarks(), pending.mark], load) : load();
    } catch (error) {
      fail(error);
    }
    if (!isPromise(result)) {
      void this.#finish(pending, scopes, () => keep(result));
      return result;
    }
    const finished = result.then(async (value) => {
      await this.#finish(pending, scopes, () => keep(value, result));
      return value;
    }, fail);
    pending.result = withExtras(result, finished);
    if (scopes.length === 0 && this.#valid.has(pending)) this.#joinable.set(entryKey.id, pending);
    return pending.result;
  }

  evict(tags: Tags): void {
    for (const pending of this.#valid) if (!tags || tags.includes(pending.tag)) this.#end(pending);
  }

  #finish(
    pending: PendingLoad,
    [scope, ...others]: readonly Scope[],
    keep: () => void | Promise<void>,
  ): void | Promise<void> {
    if (scope) {
      return scope.whenDecided((isCommitted) =>
        isCommitted ? this.#finish(pending, others, keep) : this.#end(pending),
      );
    }
    // A method that was told to stop may have returned only a part.
    const keeping = this.#valid.has(pending) && !pending.deadline?.isAborted ? keep() : undefined;
    return keeping ? keeping.then(() => this.#end(pending)) : this.#end(pending);
  }

  #end(pending: PendingLoad): void {
    pending.mark.isOver = true;
    this.#valid.delete(pending);
    if (this.#joinable.get(pending.id) === pending) this.#joinable.delete(pending.id);
  }
}

function openMarks(): Mark[] {
  return enclosingLoads.get()?.filter(({ isOver }) => !isOver) ?? [];
}
