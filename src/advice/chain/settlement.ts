/** Waits for a method's promise on behalf of after-advice, and leaves the caller all that the promise could do. */

import { apply, defineProperty, getOwnPropertyDescriptor, type AnyFunction } from '../../intrinsics.js';
import { hasExtras, isLazy, keepExtras } from './promise-extras.js';
import { isPromise, ignore, NativePromise, waitFor } from './promises.js';

type Handler = (outcome: unknown) => unknown;

/**
 * Calls one of the handlers, once, and gives the promise for the caller. The handlers pass the outcome on unless they
 * fail. A lazy promise is left for the caller to start.
 */
export function whenSettled(promise: Promise<unknown>, onValue: Handler, onError: Handler): Promise<unknown> {
  return hasExtras(promise) ? new Settlement(promise, onValue, onError).derived : waitFor(promise, onValue, onError);
}

/** The end of a call, which the caller may await through the promise itself or through a member such as `withResponse()`. */
class Settlement {
  readonly derived: Promise<unknown>;
  readonly #original: Promise<unknown>;
  readonly #onValue: Handler;
  readonly #onError: Handler;
  #started: Promise<unknown> | undefined;
  /** The run of a handler. It rejects only with an error of the handler's own. */
  #handled: Promise<unknown> | undefined;
  #stopWatching: (() => void) | undefined;

  constructor(original: Promise<unknown>, onValue: Handler, onError: Handler) {
    this.#original = original;
    this.#onValue = onValue;
    this.#onError = onError;
    this.derived = this.#derive(original, () => this.#start());
  }

  #start(): Promise<unknown> {
    this.#stopWatching?.();
    this.#stopWatching = ignore;
    return (this.#started ??= this.#passOn(this.#original));
  }

  #derive(promise: Promise<unknown>, start: () => Promise<unknown>): Promise<unknown> {
    const derived = isLazy(promise) ? lazyPromise(start) : start();
    return keepExtras(promise, derived, (member) => {
      this.#stopWatching ??= this.#watchThen();
      const result = member();
      if (result === derived || !isPromise(result)) return result;
      let started: Promise<unknown> | undefined;
      return this.#derive(result, () => (started ??= this.#passOn(result)));
    });
  }

  /** A member's promise stands for the call's only if nothing has started that. */
  #passOn(promise: Promise<unknown>): Promise<unknown> {
    const after = (isFailure: boolean) => (outcome: unknown) => {
      const finish = (): unknown => {
        if (isFailure) throw outcome;
        return outcome;
      };
      if (promise === this.#original || !this.#started) this.#handled ??= this.#handle(outcome, isFailure);
      return this.#handled ? waitFor(this.#handled, finish) : finish();
    };
    return waitFor(promise, after(false), after(true));
  }

  #handle(outcome: unknown, isFailure: boolean): Promise<unknown> {
    const run = new NativePromise((resolve) => resolve((isFailure ? this.#onError : this.#onValue)(outcome)));
    return waitFor(run, undefined, (error) => {
      if (!isFailure || error !== outcome) throw error;
    });
  }

  /** Members run on the original, for its private state. One that awaits `this` starts the call as the caller would. */
  #watchThen(): () => void {
    const original = this.#original;
    const own = getOwnPropertyDescriptor(original, 'then');
    // Advice further out watches `derived` in the same way.
    delegate(original, 'then', () => this.derived);
    return () => void (own ? defineProperty(original, 'then', own) : Reflect.deleteProperty(original, 'then'));
  }
}

/** A native promise that never settles itself. Its standard members go to the promise that `start` gives. */
function lazyPromise(start: () => Promise<unknown>): Promise<unknown> {
  const promise = new NativePromise(ignore);
  delegate(promise, 'then', start);
  delegate(promise, 'catch', start);
  delegate(promise, 'finally', start);
  return promise;
}

function delegate(promise: object, key: string, start: () => Promise<unknown>): void {
  const value = (...args: unknown[]): unknown => {
    const to = start();
    return apply(Reflect.get(to, key) as AnyFunction, to, args);
  };
  defineProperty(promise, key, { value, writable: true, configurable: true });
}
