import { AsyncLocalStorage } from 'node:async_hooks';
import { currentSignal } from '../calls/deadline.js';
import { withExtras } from '../calls/extras.js';
import { isPromise } from '../calls/results.js';
import { undecidedScopes, type Scope } from '../transactions/scope.js';
import type { Slot, Tags } from './namespaces.js';

/** Keeps a result, and is told which promise gave it, if any. A promise that it returns is waited for, and must not reject. */
type Keep = (value: unknown, promise?: Promise<unknown>) => void | Promise<void>;

/** Stands for a flight in the context of the work that it starts, which may outlive it and must not hold its result. */
interface Mark {
  isOver: boolean;
}

/** The flights that the running code is part of. To join one of those would be to wait for itself. */
const aboard = new AsyncLocalStorage<readonly Mark[]>();

interface Flight extends Slot {
  readonly mark: Mark;
  readonly signal: AbortSignal | undefined;
  result?: Promise<unknown>;
}

/** The calls that are filling a cache. Concurrent misses share one, and an eviction stops its result being kept. */
export class Flights {
  readonly #valid = new Set<Flight>();
  readonly #joinable = new Map<string, Flight>();

  run(slot: Slot, load: () => unknown, keep: Keep): unknown {
    // What a transaction reads is its own until it commits.
    const scopes = undecidedScopes();
    const leader = scopes.length === 0 ? this.#joinable.get(slot.id) : undefined;
    if (leader?.result && !leader.signal?.aborted && !aboard.getStore()?.includes(leader.mark)) {
      const joined = leader.result.catch((error: unknown) => {
        // The first caller's timeout is not this caller's.
        if (leader.signal?.aborted && !currentSignal()?.aborted) return this.run(slot, load, keep);
        throw error;
      });
      return withExtras(leader.result, joined);
    }
    const flight: Flight = { ...slot, mark: { isOver: false }, signal: currentSignal() };
    const fail = (error: unknown): never => {
      this.#end(flight);
      throw error;
    };
    this.#valid.add(flight);
    let result: unknown;
    try {
      // An async context has a cost for the whole process, which a synchronous method should not bring on.
      result = slot.isAsync ? aboard.run([...openMarks(), flight.mark], load) : load();
    } catch (error) {
      fail(error);
    }
    if (!isPromise(result)) {
      void this.#land(flight, scopes, () => keep(result));
      return result;
    }
    const landed = result.then(async (value) => {
      await this.#land(flight, scopes, () => keep(value, result));
      return value;
    }, fail);
    flight.result = withExtras(result, landed);
    if (scopes.length === 0 && this.#valid.has(flight)) this.#joinable.set(slot.id, flight);
    return flight.result;
  }

  evict(tags: Tags): void {
    for (const flight of this.#valid) if (!tags || tags.includes(flight.tag)) this.#end(flight);
  }

  #land(flight: Flight, [scope, ...others]: readonly Scope[], keep: () => void | Promise<void>): void | Promise<void> {
    if (scope) {
      return scope.whenDecided((isCommitted) => (isCommitted ? this.#land(flight, others, keep) : this.#end(flight)));
    }
    // A method that was told to stop may have returned only a part.
    const keeping = this.#valid.has(flight) && !flight.signal?.aborted ? keep() : undefined;
    return keeping ? keeping.then(() => this.#end(flight)) : this.#end(flight);
  }

  #end(flight: Flight): void {
    flight.mark.isOver = true;
    this.#valid.delete(flight);
    if (this.#joinable.get(flight.id) === flight) this.#joinable.delete(flight.id);
  }
}

function openMarks(): Mark[] {
  return aboard.getStore()?.filter(({ isOver }) => !isOver) ?? [];
}
