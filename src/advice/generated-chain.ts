/**
 * Runs the common chains as generated code. Its only purpose is to give each list of advice call sites of its own, with
 * a fixed number of arguments, so that V8 can inline the advice and drop the join point. The rules are in outcomes.ts.
 */

import { Call, ProceedingCall } from './call.js';
import { factorySource, shapeOf, type Shape } from './chain-source.js';
import type { Chain, Gate } from './chain.js';
import { stepsFrom } from './closure-chain.js';
import { apply, construct, copyArgs, type AnyFunction } from './intrinsics.js';
import { afterAfter, afterBefore, asPromise, interrupts, invokerOf, onPromise, onThrow } from './outcomes.js';
import { isPromise, rejected, waitFor } from './promises.js';

type Factory = (chain: Chain, gate: Gate) => AnyFunction;

/** All that generated code can see. */
const RUNTIME = {
  Call,
  ProceedingCall,
  apply,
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
  rejected,
  waitFor,
  stepsFrom,
};
const MAX_ARITY = 8;
const MAX_LINKS = 32;
/** Past this many, chains of one shape share their code whatever their advice, so that the cache stays bounded. */
const MAX_SPECIALISED = 4096;

const factories = new Map<string, Factory>();
const idsBySource = new Map<string, number>();
const idsByFunction = new WeakMap<AnyFunction, number>();

export function canGenerate({ links, arity, timing, generator, isBuiltIn, readPrevious, body, facts }: Chain): boolean {
  return (
    arity <= MAX_ARITY &&
    links.length <= MAX_LINKS &&
    timing !== 'typed' &&
    !generator &&
    !isBuiltIn &&
    !readPrevious &&
    body.call === Function.prototype.call &&
    links.every(({ guard, flow, advice }) => !guard && !flow && (facts.isAsync || !advice.isAsyncFunction))
  );
}

/** Throws where code generation is forbidden. */
export function generatedWrapper(chain: Chain, gate: Gate): AnyFunction {
  const isFull = factories.size >= MAX_SPECIALISED;
  const shape = shapeOf(chain);
  let key = `${shape.arity} ${+shape.isAsync}${+shape.isPlain}${+shape.isInherited}${+shape.constructs}`;
  for (const { kind, isMethod } of shape.links) key += ` ${kind}${+isMethod}`;
  let ownKey = key;
  for (const { advice } of chain.links) ownKey += ` ${sourceId(advice.fn)}`;
  let factory = factories.get(ownKey) ?? (isFull ? factories.get(key) : undefined);
  if (!factory) factories.set(isFull ? key : ownKey, (factory = generate(shape)));
  return factory(chain, gate);
}

/** Closures of one piece of code share an id, so that advice made afresh for each request generates nothing new. */
function sourceId(fn: AnyFunction): number {
  let id = idsByFunction.get(fn);
  if (id === undefined) {
    const source = Function.prototype.toString.call(fn);
    id = idsBySource.get(source) ?? idsBySource.size;
    if (id < MAX_SPECIALISED) idsBySource.set(source, id);
    idsByFunction.set(fn, id);
  }
  return id;
}

function generate(shape: Shape): Factory {
  // V8 shares type feedback between equal sources, hence the serial number.
  const source = `'use strict'; // ${factories.size}\n${factorySource(shape)}`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const load = new Function(...Object.keys(RUNTIME), source) as (...runtime: unknown[]) => Factory;
  return load(...Object.values(RUNTIME));
}
