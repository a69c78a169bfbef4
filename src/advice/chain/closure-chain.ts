/** Runs any chain, as nested closures. It is the reference for what a chain does. */

import { Call, ProceedingCall, type CallFacts, type Inner } from './call.js';
import { isOutdated, type Chain, type Gate } from './chain.js';
import type { Flow } from './control-flow.js';
import { apply, constructible, copyArgs, engine, internally, type AnyFunction } from '../../intrinsics.js';
import { interceptSteps, isIterator, iterateLater } from './iteration.js';
import type { Interceptor } from './interceptor.js';
import {
  afterBefore,
  asPromise,
  asyncAdviceError,
  invokerOf,
  onIterator,
  onPromise,
  onThrow,
  onValue,
} from './outcomes.js';
import type { ChainStep } from './outcomes.js';
import { isPromise, isThenable, rejected } from './promises.js';

/** Lets a `typed` method's own synchronous throw or plain result through, though its advice's must be a promise. */
interface BodyOutcome {
  outcome: unknown;
}

export const NO_OUTCOME = Symbol();

export function closureWrapper(chain: Chain, gate: Gate): AnyFunction {
  const { body, isBuiltIn, constructs } = chain;
  const own: BodyOutcome | undefined = chain.timing === 'typed' ? { outcome: NO_OUTCOME } : undefined;
  const step = stepsFrom(chain, 0, own);
  const enter = entrance(step, chain, own);
  const factsFor = factsOfCall(chain);

  const { wrapper } = {
    wrapper(this: unknown, ...args: unknown[]): unknown {
      if (gate.current !== chain || isOutdated(chain)) return gate.forward(this, args);
      if (isBuiltIn && engine.depth > 0) return apply(body, this, args);
      return enter(new Call(this, args, factsFor ? factsFor(this) : chain.facts));
    },
  } as Record<'wrapper', AnyFunction>;
  return constructs ? constructible(wrapper, constructs) : wrapper;
}

/** Runs the interceptors from `start` inwards, and the body. Generated code hands a call over to this once it has had to wait. */
export function stepsFrom(chain: Chain, start: number, own?: BodyOutcome): ChainStep {
  return internally(() =>
    chain.interceptors
      .slice(start)
      .reduceRight((next, interceptor) => interceptorStep(interceptor, next, chain, own), bodyStep(chain.body, own)),
  );
}

function bodyStep(body: AnyFunction, own: BodyOutcome | undefined): ChainStep {
  if (!own) return (jp) => apply(body, jp.target, jp.args);
  return (jp) => {
    try {
      const result = apply(body, jp.target, jp.args);
      if (!isThenable(result)) own.outcome = result;
      return result;
    } catch (error) {
      throw (own.outcome = error);
    }
  };
}

/** Where a caller, or `proceed`, enters the chain. Here an asynchronous member's errors become rejections. */
function entrance(
  step: ChainStep,
  { facts, generator }: Chain,
  own: BodyOutcome | undefined,
  isOutermost = true,
): ChainStep {
  if (!facts.isAsync) return step;
  const deliver =
    generator === 'async'
      ? (result: unknown): unknown => (isPromise(result) ? iterateLater(result) : result)
      : asPromise;
  return (jp) => {
    try {
      const result = step(jp);
      return own && own.outcome === result ? result : deliver(result);
    } catch (error) {
      if (own && own.outcome === error) throw error;
      return deliver(rejected(error));
    } finally {
      if (own && isOutermost) own.outcome = NO_OUTCOME;
    }
  };
}

function interceptorStep(
  interceptor: Interceptor,
  next: ChainStep,
  chain: Chain,
  own: BodyOutcome | undefined,
): ChainStep {
  const { guard, flow } = interceptor;
  const step = flow ? flowStep(flow, next, chain) : adviceStep(interceptor, next, chain, own);
  return guard ? (jp) => (guard() ? step(jp) : next(jp)) : step;
}

function adviceStep(interceptor: Interceptor, next: ChainStep, chain: Chain, own: BodyOutcome | undefined): ChainStep {
  const invoke = invokerOf(interceptor);
  const { kind, isAsyncFunction } = interceptor.advice;
  const { isAsync } = chain.facts;

  if (kind === 'before') {
    return (jp) => {
      const answer = invoke(jp);
      return answer === undefined ? next(jp) : afterBefore(answer, interceptor, jp, next);
    };
  }
  if (kind === 'around') {
    if (isAsyncFunction && !isAsync) {
      // Weaving refuses this. It comes about when the advice that made the method asynchronous is unweaved.
      return (jp) => {
        throw asyncAdviceError(interceptor, jp.signature, jp.kind, 'is an async function');
      };
    }
    const enter = entrance(next, chain, own, false);
    const inner: Inner = (target, args, facts) => enter(new Call(target, copyArgs(args), facts));
    return (jp) => invoke(new ProceedingCall(jp.target, jp.args, jp.facts, inner));
  }
  return (jp) => {
    let result: unknown;
    try {
      result = next(jp);
    } catch (error) {
      return onThrow(invoke, interceptor, jp, error, isAsync);
    }
    if (isPromise(result)) return onPromise(invoke, interceptor, jp, result, chain);
    return chain.generator
      ? onIterator(invoke, interceptor, jp, result, chain)
      : onValue(invoke, interceptor, jp, result, isAsync);
  };
}

function flowStep(flow: Flow, next: ChainStep, { generator }: Chain): ChainStep {
  return (jp) => {
    const result = flow.during(() => next(jp));
    if (!generator) return result;
    // A generator's body runs in its caller's context, a step at a time.
    const iterator = generator === 'async' && isPromise(result) ? iterateLater(result) : result;
    return isIterator(iterator) ? interceptSteps(iterator, (step) => flow.during(step)) : iterator;
  };
}

function factsOfCall({ facts, interceptors, readPrevious }: Chain): ((target: unknown) => CallFacts) | undefined {
  if (!readPrevious) return undefined;
  // A getter may have effects, so it runs unasked only where advice could ask too late.
  const isEager = interceptors.some(({ advice }) => advice.kind !== 'before');
  return (target) => {
    let read: { value: unknown } | undefined;
    const previous = (): unknown => (read ??= { value: readPrevious(target) }).value;
    if (isEager) previous();
    return { ...facts, previous };
  };
}
