import fc from 'fast-check';
import * as heddle from 'heddle';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { unhandledDuring } from '../support/index.js';

type Act = (jp: any) => unknown;

const fail = (reason: unknown) => () => {
  throw reason;
};

const LAZY = { then: (resolve: (value: string) => void) => resolve('started') };

const BODIES: Record<string, (args: unknown[]) => unknown> = {
  returns: (args) => `got ${args.join()}`,
  returnsNothing: () => undefined,
  throws: fail('body failed'),
  throwsUndefined: fail(undefined),
  resolves: (args) => Promise.resolve(`later ${args.join()}`),
  rejects: () => Promise.reject('body rejected'),
  cancellable: () => Object.assign(Promise.resolve('cancellable'), { cancel: () => 'cancelled' }),
  lazy: () => LAZY,
};

const ANY_ADVICE: Record<string, Act> = {
  watches: () => undefined,
  throws: fail('advice failed'),
  returnsFalse: () => false,
  returnsText: () => 'ignored',
  waits: () => Promise.resolve(),
  waitsForFalse: () => Promise.resolve(false),
  rejects: () => Promise.reject('advice rejected'),
  changesArg: (jp) => void (jp.args[0] = 'changed'),
  addsArg: (jp) => void jp.args.push('added'),
  replacesArgs: (jp) => void (jp.args = jp.args.slice(1)),
};

const AROUND_ADVICE: Record<string, Act> = {
  proceeds: (jp) => jp.proceed(),
  destructures: ({ proceed }) => proceed(),
  givesArgs: (jp) => jp.proceed(['x', 'y']),
  givesNoArray: (jp) => jp.proceed('x'),
  changesArg: (jp) => ((jp.args[0] = 'around'), jp.proceed()),
  replacesArgs: (jp) => ((jp.args = [...jp.args, 'more']), jp.proceed()),
  repeats: (jp) => (Promise.resolve(jp.proceed()).catch(() => {}), jp.proceed()),
  defers: (jp) => Promise.resolve().then(() => jp.proceed()),
  skips: () => 'skipped',
  recovers(jp) {
    try {
      return jp.proceed();
    } catch {
      return 'recovered';
    }
  },
};

const mostly = <T>(usual: T, others: T[]) => fc.oneof(fc.constant(usual), fc.constantFrom(...others));
const seldom = fc.nat(7).map((draw) => draw === 7);
const manner = { inClass: fc.boolean(), forcesAsync: seldom, isAsyncFunction: seldom };

const advice = fc.oneof(
  fc.record({ ...manner, kind: fc.constant('around'), act: mostly('proceeds', Object.keys(AROUND_ADVICE)) }),
  ...(['before', 'after', 'afterReturning', 'afterThrowing'] as const).map((kind) =>
    fc.record({ ...manner, kind: fc.constant(kind), act: mostly('watches', Object.keys(ANY_ADVICE)) }),
  ),
);

const scenario = fc.record({
  advice: fc.array(advice, { minLength: 1, maxLength: 6 }),
  body: fc.constantFrom(...Object.keys(BODIES)),
  form: fc.constantFrom('method', 'async', 'function'),
  isInherited: fc.boolean(),
  arity: fc.nat(4),
  argCount: fc.nat(4),
});

type Scenario = typeof scenario extends fc.Arbitrary<infer Value> ? Value : never;

function aspectFor(spec: Scenario['advice'][number], order: number, log: unknown[]): object {
  const { kind, act, inClass, forcesAsync, isAsyncFunction } = spec;
  function plain(this: unknown, jp: any, ...rest: unknown[]) {
    log.push([order, typeof this, jp.signature, jp.target.id, jp.isAsync, typeof jp.proceed, [...jp.args], rest]);
    return (kind === 'around' ? AROUND_ADVICE : ANY_ADVICE)[act]!(jp);
  }
  async function waiting(this: unknown, jp: any, ...rest: unknown[]) {
    return plain.call(this, jp, ...rest);
  }
  const fn = isAsyncFunction ? waiting : plain;
  const options = { order, async: forcesAsync };
  if (!inClass) return (heddle as any)[kind]('run', fn, options);
  class Logging {}
  const descriptor = { value: fn, writable: true, configurable: true };
  Object.defineProperty(Logging.prototype, 'advise', descriptor);
  (heddle as any)[kind[0]!.toUpperCase() + kind.slice(1)]('run', options)(Logging.prototype, 'advise', descriptor);
  (heddle.Aspect() as any)(Logging);
  return Logging;
}

/** All that the advice, the method and the caller see of one call. */
async function observe({ advice, body, form, isInherited, arity, argCount }: Scenario, codegen: string) {
  vi.stubGlobal('HEDDLE_CODEGEN', codegen);
  const log: unknown[] = [];
  const work = (target: any, args: unknown[]) => (log.push(['body', target.id, args]), BODIES[body]!(args));
  const forms: Record<string, (...args: unknown[]) => unknown> = {
    method(...args) {
      return work(this, args);
    },
    async async(...args) {
      return work(this, args);
    },
    function: function (...args) {
      return work(this, args);
    },
  };
  class Base {
    id = 'the target';
  }
  class Service extends Base {}
  const run = Object.defineProperty(forms[form], 'length', { value: arity });
  Object.assign((isInherited ? Base : Service).prototype, { run });

  const text = (error: unknown) => (error instanceof Error ? error.message : error);
  let source = '';
  try {
    heddle.weave(
      Service,
      advice.map((spec, order) => aspectFor(spec, order, log)),
    );
    const service: any = new Service();
    source = String(service.run);
    const result = service.run(...['a', 'b', 'c', 'd'].slice(0, argCount));
    log.push(['returned', result instanceof Promise, typeof result, result?.cancel?.()]);
    log.push(['value', await result]);
  } catch (error) {
    log.push(['error', text(error)]);
  }
  await new Promise(setImmediate);
  return { log, source };
}

beforeEach(() => void vi.stubEnv('HEDDLE_CODEGEN', undefined));
afterEach(() => void vi.unstubAllGlobals().unstubAllEnvs());

it('a generated chain does what the closure chain does, whatever the advice and the method do', async () => {
  const numRuns = 800;
  let compared = 0;
  const agree = fc.asyncProperty(scenario, async (given) => {
    const generated = await observe(given, 'on');
    const closures = await observe(given, 'off');
    expect(generated.log).toEqual(closures.log);
    if (generated.source !== closures.source) compared++;
  });
  expect(await unhandledDuring(() => fc.assert(agree, { seed: 4, numRuns }))).toEqual([]);
  expect(compared).toBeGreaterThan(numRuns / 2);
});
