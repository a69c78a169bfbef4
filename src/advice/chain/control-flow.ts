import { HeddleError } from '../../errors.js';
import type { ControlFlow, Matcher } from '../../pointcut/matcher.js';
import { print } from '../../pointcut/printer.js';
import { isPromise, isThenable } from './promises.js';
import { whenSettled } from './settlement.js';

interface Frame {
  readonly flow: Flow;
  readonly outer: Frame | undefined;
  /** A timer or a server that P has started keeps P's context long after P has ended. */
  isOver: boolean;
}

/** The part of `AsyncLocalStorage` that is used. */
interface Storage {
  getStore(): Frame | undefined;
  run<Result>(frame: Frame, work: () => Result): Result;
}

let storage: Storage | undefined;
const flows = new WeakMap<ControlFlow, Flow>();

/** One `cflow(P)` or `cflowbelow(P)`, which is under way during each call of a woven P. */
export class Flow {
  readonly matcher: Matcher;
  readonly below: boolean;
  /** Whether any P has been woven. Until one is, the flow can never start. */
  isWoven = false;
  readonly #storage = (storage ??= createStorage());

  constructor({ matcher, below }: ControlFlow) {
    this.matcher = matcher;
    this.below = below;
  }

  get isActive(): boolean {
    let frame = this.#storage.getStore();
    while (frame && (frame.flow !== this || frame.isOver)) frame = frame.outer;
    return frame !== undefined;
  }

  /** The flow lasts until `work` returns, or until its promise settles. The end of any other thenable cannot be seen. */
  during(work: () => unknown): unknown {
    let outer = this.#storage.getStore();
    while (outer?.isOver) outer = outer.outer;
    const frame = { flow: this, outer, isOver: false };
    const succeed = (value: unknown): unknown => ((frame.isOver = true), value);
    const fail = (error: unknown): never => {
      frame.isOver = true;
      throw error;
    };
    let result: unknown;
    try {
      result = this.#storage.run(frame, work);
    } catch (error) {
      fail(error);
    }
    if (isPromise(result)) return whenSettled(result, succeed, fail);
    return isThenable(result) ? result : succeed(result);
  }
}

export function flowsOf(matcher: Matcher): Flow[] {
  return matcher.flows.map((declared) => {
    let flow = flows.get(declared);
    if (!flow) flows.set(declared, (flow = new Flow(declared)));
    return flow;
  });
}

/** The flows of a matcher, and those within them. */
export function allFlowsOf(matcher: Matcher): Flow[] {
  return flowsOf(matcher).flatMap((flow) => [flow, ...allFlowsOf(flow.matcher)]);
}

/**
 * Looks up the flows under way in a table from `Matcher.select`. A `strict` guard refuses to answer for a flow that can
 * never start: its classes may be woven in any order, so the call is the first place where that is certain.
 */
export function guardFor(matcher: Matcher, table: readonly boolean[], strict: string | undefined): () => boolean {
  const own = flowsOf(matcher);
  return () => {
    let active = 0;
    for (let bit = 0; bit < own.length; bit++) {
      const flow = own[bit]!;
      if (strict !== undefined && !flow.isWoven) throw neverStarts(strict, flow);
      if (flow.isActive) active |= 1 << bit;
    }
    return table[active]!;
  };
}

function neverStarts(name: string, { matcher }: Flow): HeddleError {
  return new HeddleError(
    'ERR_NO_MATCH',
    `${name} depends on the control flow of ${print(matcher.tree)}, but no such member is woven with it. ` +
      'Weave the class that has that member with the same aspect.',
  );
}

function createStorage(): Storage {
  // An import would keep the root entry from bundling for a browser.
  const hooks = (globalThis as Partial<typeof globalThis>).process?.getBuiltinModule?.('node:async_hooks');
  if (hooks?.AsyncLocalStorage) return new hooks.AsyncLocalStorage<Frame>();
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    'cflow and cflowbelow need AsyncLocalStorage, which this runtime lacks. Take them out of the pointcut, or run on Node, Bun or Deno.',
  );
}
