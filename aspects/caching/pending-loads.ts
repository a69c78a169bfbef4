import type { ProceedingJoinPoint } from 'heddle';
import { keepExtras } from 'heddle/internal/promises';
import { currentDeadline, type Deadline } from '../calls/deadline.js';
import { Frame } from '../calls/frames.js';
import { isPromise, isThenable, start } from '../calls/results.js';
import { hasAsyncContext } from '../runtime/async-context.js';
import { after } from '../runtime/host.js';
import { undecidedScopes, type Scope } from '../transactions/scope.js';
import type { EntryKey } from './entry-keys.js';
import type { Tags } from './namespaces.js';
import { cannotCache, type Reuse, type ReusePolicy } from './reuse.js';

/** Keeps a result, and is told which promise gave it, if any. A promise that it returns is waited for, and must not reject. */
type Keep = (value: unknown, promise?: Promise<unknown>) => void | Promise<void>;

/** One call of a cached method. */
interface Load extends EntryKey {
  readonly startedAt: number;
  readonly deadline: Deadline | undefined;
  /** The other loads, of any cache, that code inside this one is waiting for. */
  readonly waitsFor: Set<Load>;
  /** Lets a call from inside it be recognised as such, where there is an async context. */
  frame?: Frame<Load> | undefined;
  /** It is set only while other calls may wait for it. */
  result?: Promise<unknown> | undefined;
  reuse?: Reuse;
  /** What the calls that share it wait for, once there are any. */
  shared?: { readonly result: Promise<unknown>; readonly replace: (value: unknown) => void };
}

/** How long a call waits for a load that it may itself be part of. */
const UNTRACKED_WAIT = 5000;

/** The calls that are filling a cache. Concurrent misses share one, and an eviction stops its result being kept. */
export class PendingLoads {
  readonly #ttl: number;
  readonly #reuseOf: ReusePolicy;
  /** The loads whose results may still be kept, by id, oldest first. */
  readonly #valid = new Map<string, Load[]>();
  /** Whether each method that is not declared asynchronous has ever returned a promise, once it has returned at all. */
  readonly #givesPromises = new Map<string, boolean>();

  constructor(ttl: number | undefined, reuseOf: ReusePolicy) {
    this.#ttl = ttl ?? Infinity;
    this.#reuseOf = reuseOf;
  }

  run(key: EntryKey, jp: ProceedingJoinPoint, keep: Keep): unknown {
    // What a transaction reads is its own until it commits.
    const scopes = undecidedScopes();
    const leader =
      scopes.length === 0 ? this.#valid.get(key.id)?.findLast(({ result }) => result !== undefined) : undefined;
    const enclosing = leader ? Frame.enclosing<Load>(PendingLoads) : [];
    const isFresh = leader && performance.now() - leader.startedAt < this.#ttl && !leader.deadline?.isAborted;
    if (!isFresh || waitsForAny(leader, enclosing)) return this.#lead(key, jp, keep, scopes);
    for (const load of enclosing) load.waitsFor.add(leader);
    leader.frame?.join(leader.result!);
    const again = (): unknown => this.run(key, jp, keep);
    const shared = (leader.shared ??= replaceable(leader.result!)).result.then(
      (value) => (leader.reuse === 'none' ? this.#lead(key, jp, keep, scopes) : value),
      (error: unknown) => {
        // The first caller's timeout is not this caller's.
        if (leader.deadline?.isAborted && !currentDeadline()?.isAborted) return again();
        throw error;
      },
    );
    return keepExtras(leader.result!, leader.frame && hasAsyncContext() ? shared : orAgainLater(shared, leader, again));
  }

  evict(tags: Tags): void {
    for (const [id, [load]] of this.#valid) if (!tags || tags.includes(load!.tag)) this.#valid.delete(id);
  }

  #lead(key: EntryKey, jp: ProceedingJoinPoint, keep: Keep, scopes: readonly Scope[]): unknown {
    const load: Load = {
      id: key.id,
      tag: key.tag,
      startedAt: performance.now(),
      deadline: currentDeadline(),
      waitsFor: new Set(),
    };
    this.#valid.set(key.id, [...(this.#valid.get(key.id) ?? []), load]);
    // An async context has a cost for the whole process, which a synchronous method should not keep bringing on.
    const mayWait = jp.isAsync || this.#givesPromises.get(jp.signature) !== false;
    const frame = (load.frame = mayWait ? new Frame(PendingLoads, load) : undefined);
    const fail = (error: unknown): never => {
      frame?.end();
      this.#end(load);
      throw error;
    };
    const succeed = (value: unknown, promise?: Promise<unknown>): void | Promise<void> => {
      frame?.end();
      load.waitsFor.clear();
      load.reuse = this.#reuseOf(value, jp);
      return load.reuse === 'keep' ? this.#finish(load, value, scopes, () => keep(value, promise)) : this.#end(load);
    };
    try {
      const result = frame ? frame.run(() => proceed(jp)) : proceed(jp);
      const isPromised = isPromise(result);
      if (!this.#givesPromises.get(jp.signature)) this.#givesPromises.set(jp.signature, isPromised);
      if (!isPromised) return (void succeed(result), result);
      const finished = result.then(async (value) => (await succeed(value, result), value)).catch(fail);
      const promise = keepExtras(result, finished);
      if (scopes.length === 0) load.result = promise;
      return promise;
    } catch (error) {
      return fail(error);
    }
  }

  #finish(
    load: Load,
    value: unknown,
    [scope, ...others]: readonly Scope[],
    keep: () => void | Promise<void>,
  ): void | Promise<void> {
    if (scope) {
      return scope.whenDecided((isCommitted) =>
        isCommitted ? this.#finish(load, value, others, keep) : this.#end(load),
      );
    }
    const loads = this.#valid.get(load.id) ?? [];
    // A method that was told to stop may have returned only a part.
    if (!loads.includes(load) || load.deadline?.isAborted) return this.#end(load);
    // A load that was given up on must not replace this newer result, if it ever ends, nor keep others waiting.
    for (const older of loads.filter(({ startedAt }) => load.startedAt - startedAt >= this.#ttl)) {
      older.shared?.replace(value);
      this.#end(older);
    }
    const keeping = keep();
    return keeping ? keeping.then(() => this.#end(load)) : this.#end(load);
  }

  #end(load: Load): void {
    const others = this.#valid.get(load.id)?.filter((each) => each !== load) ?? [];
    if (others.length > 0) this.#valid.set(load.id, others);
    else this.#valid.delete(load.id);
  }
}

/** Gives a value, or a promise that has been started and has the method's extra members. */
function proceed(jp: ProceedingJoinPoint): unknown {
  const result = jp.proceed();
  if (!isThenable(result)) return result;
  if (isPromise(result)) return keepExtras(result, start(result).then());
  if (jp.isAsync) return start(result);
  throw cannotCache(jp, 'returns a thenable that may yet fail', 'Declare it async, or give cache { async: true }.');
}

function replaceable(promise: Promise<unknown>): NonNullable<Load['shared']> {
  let replace!: (value: unknown) => void;
  const result = new Promise((resolve, reject) => void promise.then((replace = resolve), reject));
  return { result, replace };
}

/** Whether a load is one of `targets`, or cannot end before one of them does. */
function waitsForAny(load: Load, targets: readonly Load[]): boolean {
  const reached = new Set([load]);
  for (const each of reached) for (const next of each.waitsFor) reached.add(next);
  return targets.some((target) => reached.has(target));
}

/** Where a method's call of itself cannot be recognised, it would wait for itself for good. */
function orAgainLater(shared: Promise<unknown>, leader: Load, again: () => unknown): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const cancelTimer = after(UNTRACKED_WAIT, () => {
      leader.result = undefined;
      resolve(Promise.resolve().then(again));
    });
    void shared.then(resolve, reject).finally(cancelTimer);
  });
}
