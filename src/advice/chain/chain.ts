import type { CallFacts } from './call.js';
import type { AnyFunction } from '../../intrinsics.js';
import type { Interceptor } from './interceptor.js';

/**
 * Why a member is known before the call to be asynchronous: it is `declared` so, its return type is `typed` as a
 * promise, or advice has `forced` it. A `sync` member may still turn out to return a promise.
 */
export type Timing = 'sync' | 'declared' | 'typed' | 'forced';

/** A chain holds only while `object[key]` is what it was. For an inherited method, that is the method in the parent. */
export interface Dependency {
  readonly object: Record<PropertyKey, unknown>;
  readonly key: PropertyKey;
  readonly seen: unknown;
}

export function isOutdated({ dependsOn }: Chain): boolean {
  return dependsOn !== undefined && dependsOn.object[dependsOn.key] !== dependsOn.seen;
}

/** Everything that is decided about one member when weaving. It is immutable: a change makes a new chain. */
export interface Chain {
  readonly facts: CallFacts;
  /** Outermost first. */
  readonly interceptors: readonly Interceptor[];
  readonly body: AnyFunction;
  readonly arity: number;
  readonly timing: Timing;
  readonly generator: 'sync' | 'async' | undefined;
  /** The old-style function to which `new` passes through. */
  readonly constructs: AnyFunction | undefined;
  /** The body is the platform's, and Heddle's own calls of it pass through. */
  readonly isBuiltIn: boolean;
  readonly dependsOn: Dependency | undefined;
  /** For a write, reads the value that it will replace. */
  readonly readPrevious: ((target: unknown) => unknown) | undefined;
}

/**
 * A wrapper has one chain built in, which is what lets V8 inline all of it. It asks its gate on each call whether that
 * chain still holds, and hands the call over if not. That is how a captured wrapper follows later changes.
 */
export interface Gate {
  readonly current: Chain | undefined;
  forward(target: unknown, args: ArrayLike<unknown>): unknown;
}
