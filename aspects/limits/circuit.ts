import type { ProceedingJoinPoint } from 'heddle';
import { CallError } from '../call-error.js';
import { currentDeadline } from '../calls/deadline.js';
import { hasCode, isCancellation, isRefusal } from '../calls/failures.js';
import { Frame } from '../calls/frames.js';
import { proceedWhole } from '../calls/whole-call.js';
import { hasAsyncContext } from '../runtime/async-context.js';
import { after } from '../runtime/host.js';

export interface CircuitPolicy {
  readonly threshold: number;
  readonly halfOpenAfter: number;
  readonly isFailure: (error: unknown) => boolean;
}

type State = 'closed' | 'open' | 'half-open';
type Report = (change: { readonly state: State; readonly error?: unknown }) => void;

/** The call that a half-open circuit lets through. */
interface Trial {
  /** Resolves when the calls that wait for it should look at the circuit again. */
  readonly ended: Promise<void>;
  end(): void;
}

/** A trial that hangs gives way to another after `halfOpenAfter`, but no sooner than this. */
const SHORTEST_TRIAL = 1000;

/** Whether an error says nothing about the dependency, as the call was stopped on our side. */
export function isInconclusive(error: unknown): boolean {
  return isRefusal(error) || isCancellation(error) || hasCode(error, 'ERR_QUEUE_FULL');
}

/** The state of one dependency. */
export class Circuit {
  readonly #policy: CircuitPolicy;
  readonly #report: Report;
  #state: State = 'closed';
  /** Counts the changes of state. A call's outcome counts only in the state in which the call began. */
  #changes = 0;
  #failures = 0;
  #opened: { readonly at: number; readonly error: unknown } | undefined;
  #trial: Trial | undefined;

  constructor(policy: CircuitPolicy, report: Report) {
    this.#policy = policy;
    this.#report = report;
  }

  run(jp: ProceedingJoinPoint): Promise<unknown> {
    return this.#state === 'closed' ? this.#call(jp, true) : this.#runGuarded(jp);
  }

  async #runGuarded(jp: ProceedingJoinPoint): Promise<unknown> {
    while (this.#state !== 'closed') {
      if (this.#state === 'open') this.#halfOpenOrRefuse(jp);
      // A call that has run out of time would fail as a trial, without reaching the dependency.
      currentDeadline()?.throwIfAborted();
      // The trial may be waiting for this very call. Without an async context, that is true of any call.
      if (Frame.enclosing(this).length > 0 || (this.#trial && !hasAsyncContext())) return this.#call(jp, false);
      if (!this.#trial) return this.#runTrial(jp);
      await this.#trial.ended;
    }
    return this.#call(jp, true);
  }

  #halfOpenOrRefuse({ signature }: ProceedingJoinPoint): void {
    const { at, error } = this.#opened!;
    const retryAfter = at + this.#policy.halfOpenAfter - Date.now();
    if (retryAfter <= 0) return this.#change('half-open');
    throw new CallError(
      'ERR_CIRCUIT_OPEN',
      `${signature} was not called, because its circuit is open. Try again in ${retryAfter} ms.`,
      { retryAfter, cause: error },
    );
  }

  async #runTrial(jp: ProceedingJoinPoint): Promise<unknown> {
    let wake!: () => void;
    const trial: Trial = {
      ended: new Promise((resolve) => (wake = resolve)),
      end: () => {
        cancelTimer();
        if (this.#trial === trial) this.#trial = undefined;
        wake();
      },
    };
    const cancelTimer = after(Math.max(this.#policy.halfOpenAfter, SHORTEST_TRIAL), trial.end);
    this.#trial = trial;
    const frame = new Frame(this, trial);
    try {
      return await frame.run(() => this.#call(jp, true));
    } finally {
      frame.end();
      trial.end();
    }
  }

  /** A call made by a trial can open the circuit, but only the trial as a whole can close it. */
  async #call(jp: ProceedingJoinPoint, successCounts: boolean): Promise<unknown> {
    const changes = this.#changes;
    let result: unknown;
    try {
      result = await proceedWhole('circuitBreaker', jp);
    } catch (error) {
      const isFailure = this.#policy.isFailure(error);
      if (changes !== this.#changes) throw error;
      if (isFailure) this.#fail(error);
      else if (successCounts && reachedDependency(error)) this.#succeed();
      throw error;
    }
    if (successCounts && changes === this.#changes) this.#succeed();
    return result;
  }

  #succeed(): void {
    this.#failures = 0;
    if (this.#state !== 'closed') this.#change('closed');
  }

  #fail(error: unknown): void {
    if (this.#state === 'closed' && ++this.#failures < this.#policy.threshold) return;
    this.#opened = { at: Date.now(), error };
    this.#change('open');
  }

  #change(state: State): void {
    this.#state = state;
    this.#changes++;
    this.#trial?.end();
    this.#report(state === 'open' ? { state, error: this.#opened!.error } : { state });
  }
}

/** An error that is no failure, such as a 404, still shows that the dependency answers. */
function reachedDependency(error: unknown): boolean {
  const codes = ['ERR_RATE_LIMITED', 'ERR_STORE_DOWN', 'ERR_CIRCUIT_OPEN'] as const;
  return !isInconclusive(error) && !codes.some((code) => hasCode(error, code));
}
