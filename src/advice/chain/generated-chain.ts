/**
 * Runs the common chains as generated code. Its only purpose is to give each list of advice call shadows of its own, with
 * a fixed number of arguments, so that V8 can inline the advice and drop the join point. The rules are in outcomes.ts.
 */

import { Call } from './call.js';
import { factorySource, shapeOf, type Shape } from './chain-source.js';
import type { Chain, Gate } from './chain.js';
import { closureWrapper, NO_OUTCOME, stepsFrom } from './closure-chain.js';
import { generateFunction, mayGenerate } from './code-generation.js';
import { apply, call, construct, copyArgs, internally, sourceOf, type AnyFunction } from '../../intrinsics.js';
import type { Interceptor } from './interceptor.js';
import { proceedingCallFor } from './nested-arounds.js';
import { afterAfter, afterBefore, asPromise, interrupts, invokerOf, onPromise, onThrow } from './outcomes.js';
import { isPromise, isThenable, rejected, waitFor } from './promises.js';
import { whenSettled } from './settlement.js';

export type Factory = (chain: Chain, gate: Gate) => AnyFunction;

interface Entry {
  factory: Factory | undefined;
  /** The entries for chains with one more interceptor. */
  readonly next: Map<number, Entry>;
}

/**
 * Holds the wrappers for other numbers of arguments than the function declares. The first can be inlined. None of them
 * leads to another, since each would take a line of a stack trace.
 */
class OtherArity {
  /** Only declared: V8 takes a property that is written once for a constant. */
  declare arity: number | undefined;
  declare wrapper: AnyFunction | undefined;
  declare others: AnyFunction[] | undefined;
  declare readonly chain: Chain;
  /** Shared by all the wrappers of one factory, since an arrow field has a wrapper for each object. */
  declare readonly factories: (Factory | undefined)[];

  constructor(chain: Chain, factories: (Factory | undefined)[]) {
    this.chain = chain;
    this.factories = factories;
  }

  wrapperFor(given: number): AnyFunction {
    if (this.wrapper === undefined) {
      const wrapper = this.create(given);
      this.arity = given;
      return (this.wrapper = wrapper);
    }
    // Beyond the limit, one wrapper takes any number.
    const arity = given > MAX_ARITY ? MAX_ARITY + 1 : given;
    return ((this.others ??= [])[arity] ??= this.create(arity));
  }

  private create(arity: number): AnyFunction {
    return internally(() => {
      // The first wrapper has checked that the chain still holds.
      const chain = { ...this.chain, arity, dependsOn: undefined, constructs: undefined };
      const gate = { current: chain, forward: () => undefined };
      const factory = arity > MAX_ARITY ? undefined : (this.factories[arity] ??= generatedFactory(chain));
      return (factory ?? closureWrapper)(chain, gate);
    });
  }
}

function rethrow(error: unknown): never {
  throw error;
}

/** All that generated code can see. */
const RUNTIME = {
  Call,
  OtherArity,
  NO_OUTCOME,
  proceedingCallFor,
  apply,
  call,
  construct,
  copyArgs,
  afterAfter,
  afterBefore,
  asPromise,
  interrupts,
  invokerOf,
  onPromise,
  onThrow,
  isPromise,
  isThenable,
  rejected,
  rethrow,
  waitFor,
  whenSettled,
  stepsFrom,
};
const MAX_ARITY = 8;
const MAX_INTERCEPTORS = 32;
/** Past this many, chains of one shape share their code whatever their advice, so that the cache stays bounded. */
const MAX_SPECIALISED = 4096;

const KINDS = { around: 0, before: 1, after: 2, afterReturning: 3, afterThrowing: 4 };
const RECEIVERS = { none: 0, sole: 1, byTarget: 2 };

const cache: Entry = { factory: undefined, next: new Map() };
let generated = 0;
const idsBySource = new Map<string, number>();
const idsByFunction = new WeakMap<AnyFunction, number>();

function canGenerate({ interceptors, arity, generator, isBuiltIn, readPrevious, facts }: Chain): boolean {
  return (
    arity <= MAX_ARITY &&
    interceptors.length <= MAX_INTERCEPTORS &&
    !generator &&
    !isBuiltIn &&
    !readPrevious &&
    interceptors.every(({ guard, flow, advice }) => !guard && !flow && (facts.isAsync || !advice.isAsyncFunction))
  );
}

/** Gives nothing for a chain that needs closures, or where code generation is forbidden. */
export function generatedFactory(chain: Chain, isShared = true): Factory | undefined {
  if (!mayGenerate() || !canGenerate(chain)) return undefined;
  const shape = shapeOf(chain);
  const entry = entryFor(shape, chain.interceptors, generated < MAX_SPECIALISED) ?? entryFor(shape, undefined, true)!;
  // The shared code is made in either case, so that a later request finds it there.
  entry.factory ??= generate(shape);
  return isShared ? entry.factory : generateFunction<Factory>('advice', RUNTIME, factorySource(shape));
}

/** The cache's entry for that shape, with that advice or with any. It is found by numbers, as a string is slow to build. */
function entryFor(shape: Shape, interceptors: readonly Interceptor[] | undefined, mayAdd: boolean): Entry | undefined {
  const { arity, isAsync, isPlain, isTyped, hasDependency, constructs } = shape;
  let entry = follow(
    cache,
    arity * 32 + +isTyped * 16 + +isAsync * 8 + +isPlain * 4 + +hasDependency * 2 + +constructs,
    mayAdd,
  );
  for (let at = 0; entry && at < shape.interceptors.length; at++) {
    const { kind, receiver } = shape.interceptors[at]!;
    const advice = interceptors ? sourceId(interceptors[at]!.advice.fn) : -1;
    entry = follow(entry, advice * 16 + KINDS[kind] * 3 + RECEIVERS[receiver], mayAdd);
  }
  return mayAdd || entry?.factory ? entry : undefined;
}

function follow({ next }: Entry, key: number, mayAdd: boolean): Entry | undefined {
  if (mayAdd && !next.has(key)) next.set(key, { factory: undefined, next: new Map() });
  return next.get(key);
}

/** Closures of one piece of code share an id, so that advice made afresh for each request generates nothing new. */
function sourceId(fn: AnyFunction): number {
  let id = idsByFunction.get(fn);
  if (id === undefined) {
    const source = sourceOf(fn);
    id = idsBySource.get(source) ?? idsBySource.size;
    if (id < MAX_SPECIALISED) idsBySource.set(source, id);
    idsByFunction.set(fn, id);
  }
  return id;
}

function generate(shape: Shape): Factory | undefined {
  generated++;
  return generateFunction<Factory>('advice', RUNTIME, factorySource(shape));
}
