import { Advise, around, type Advice, type MemberDecoration, type ProceedingJoinPoint } from 'heddle';
import { chosenKey, chosenValue } from './calls/keys.js';
import { markAsync } from './calls/mark-async.js';
import { bystander } from './calls/warnings.js';
import { Circuit, isInconclusive, type CircuitPolicy } from './limits/circuit.js';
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
  /** Which errors are failures. The default is all but a refusal, an `AbortError` and `ERR_QUEUE_FULL`. */
  readonly when?: ((error: unknown) => boolean) | undefined;
  /** Gives each key a circuit. Without it each method has one, which all instances share. */
  readonly key?: KeyFunction | undefined;
  /** Is told when a circuit opens, becomes half-open or closes. */
  readonly onStateChange?: ((event: CircuitEvent) => void) | undefined;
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
  const { threshold = 5, halfOpenAfter = 10_000, when = (error) => !isInconclusive(error) } = options;
  const { key, onStateChange } = options;
  const policy: CircuitPolicy = { threshold, halfOpenAfter, isFailure: when };
  /** With `key`, the least recently used comes first. */
  const circuits = new Map<string, Circuit>();
  const safely = bystander('The onStateChange of circuitBreaker');
  const build = (key: unknown): Circuit =>
    new Circuit(policy, (change) => safely(() => onStateChange?.({ ...change, key })));

  const advice = (jp: ProceedingJoinPoint): Promise<unknown> => {
    const value = key ? chosenValue(key, 'circuitBreaker', jp) : jp.signature;
    const id = key ? chosenKey(value, 'circuitBreaker', jp) : jp.signature;
    let circuit = circuits.get(id);
    if (!circuit || (key && circuits.delete(id))) circuits.set(id, (circuit ??= build(value)));
    if (circuits.size > MOST_CIRCUITS) circuits.delete(circuits.keys().next().value!);
    return circuit.run(jp);
  };
  return around(options.pointcut, markAsync(advice), settings);
}

/** {@link circuitBreaker} on one method. */
export function CircuitBreaker(options?: CircuitBreakerOptions): MemberDecoration {
  return Advise(circuitBreaker(options));
}
