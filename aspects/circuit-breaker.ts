import { circuitBreaker as breakerPolicy, ConsecutiveBreaker, handleWhen, type CircuitBreakerPolicy } from 'cockatiel';
import { Advise, around, type Advice, type MemberDecoration } from 'heddle';
import { LRUCache } from 'lru-cache';
import { CallError } from './call-error.js';
import { chosenKey, chosenValue } from './calls/keys.js';
import { mayBeTransient, proceedWhole } from './calls/results.js';
import { bystander } from './calls/warnings.js';
import { callback, declare, milliseconds, syncCallback, whole } from './options.js';
import type { CommonOptions, KeyFunction } from './options.js';

/** A circuit has changed its state. */
export interface CircuitEvent {
  /** The new state. */
  readonly state: 'closed' | 'open' | 'half-open';
  /** What `key` returned, or else the method's signature. */
  readonly key: unknown;
  /** The failure that opened it. */
  readonly error?: unknown;
}

/** The options of {@link circuitBreaker}. */
export interface CircuitBreakerOptions extends CommonOptions {
  /** How many failures in a row open the circuit. The default is 5. */
  readonly threshold?: number | undefined;
  /** The milliseconds until an open circuit lets one trial call through. The default is 10,000. */
  readonly halfOpenAfter?: number | undefined;
  /** Which errors are failures. The default is those that `retry` would retry, except `ERR_QUEUE_FULL`. */
  readonly when?: ((error: unknown) => boolean) | undefined;
  /** Gives each key a circuit. Without it each method has one, which all instances share. */
  readonly key?: KeyFunction | undefined;
  /** Is told when a circuit opens, becomes half-open or closes. */
  readonly onStateChange?: ((event: CircuitEvent) => void) | undefined;
}

interface Circuit {
  readonly policy: CircuitBreakerPolicy;
  opened?: { readonly at: number; readonly error: unknown };
}

const MOST_CIRCUITS = 10_000;

/** Stops calling a method that keeps failing, and refuses with `ERR_CIRCUIT_OPEN` instead. The default order is 400. */
export function circuitBreaker(options: CircuitBreakerOptions = {}): Advice {
  const settings = declare('circuitBreaker', options, {
    order: 400,
    takes: {
      threshold: whole(1),
      halfOpenAfter: milliseconds(0),
      when: syncCallback,
      key: syncCallback,
      onStateChange: callback,
    },
  });
  const { threshold = 5, halfOpenAfter = 10_000, when = isFailure, key, onStateChange } = options;
  // Unlike `max`, a size allocates nothing in advance.
  const circuits = new LRUCache<string, Circuit>({ maxSize: MOST_CIRCUITS, sizeCalculation: () => 1 });
  const safely = bystander('The onStateChange of circuitBreaker');
  const report = (event: CircuitEvent): void => safely(() => onStateChange?.(event));

  const build = (key: unknown): Circuit => {
    const policy = breakerPolicy(handleWhen(when), { halfOpenAfter, breaker: new ConsecutiveBreaker(threshold) });
    const circuit: Circuit = { policy };
    policy.onBreak((reason) => {
      const error = 'error' in reason ? reason.error : undefined;
      circuit.opened = { at: Date.now(), error };
      report({ state: 'open', key, error });
    });
    policy.onHalfOpen(() => report({ state: 'half-open', key }));
    policy.onReset(() => report({ state: 'closed', key }));
    return circuit;
  };

  return around(
    options.pointcut,
    async (jp) => {
      const value = key ? chosenValue(key, 'circuitBreaker', jp) : jp.signature;
      const id = chosenKey(value, 'circuitBreaker', jp);
      let circuit = circuits.get(id);
      if (!circuit) circuits.set(id, (circuit = build(value)));
      let wasLetThrough = false;
      try {
        return await circuit.policy.execute(() => {
          wasLetThrough = true;
          return proceedWhole('circuitBreaker', jp);
        });
      } catch (error) {
        if (wasLetThrough || !circuit.opened) throw error;
        const retryAfter = Math.max(0, circuit.opened.at + halfOpenAfter - Date.now());
        throw new CallError(
          'ERR_CIRCUIT_OPEN',
          `${jp.signature} was not called, because its circuit is open. Try again in ${retryAfter} ms.`,
          { retryAfter, cause: circuit.opened.error },
        );
      }
    },
    settings,
  );
}

/** {@link circuitBreaker} on one method. */
export function CircuitBreaker(options?: CircuitBreakerOptions): MemberDecoration {
  return Advise(circuitBreaker(options));
}

/** A full queue says that we are busy, not that the thing called is broken. */
function isFailure(error: unknown): boolean {
  return mayBeTransient(error) && !(error instanceof CallError && error.code === 'ERR_QUEUE_FULL');
}
