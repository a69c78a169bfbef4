import { After, AfterReturning, AfterThrowing, Around, Aspect, Before } from 'heddle';
import { after, afterReturning, afterThrowing, around, before, weave } from 'heddle';
import { describe, expect, it } from 'vitest';
import { failure, recorder } from '../support/index.js';

const calculator = () => ({
  add: (a: number, b: number) => a + b,
  fail(error: unknown) {
    throw error;
  },
});

describe('a join point', () => {
  it('describes the call, and is new for each', () => {
    class FizzResource {
      getFizzById(_id: number) {}
    }
    const seen: any[] = [];
    weave(
      FizzResource,
      before('*', (jp) => void seen.push(jp)),
    );
    const resource = new FizzResource();
    resource.getFizzById(1);
    resource.getFizzById(2);
    expect(seen[0]).toMatchObject({ args: [1], name: 'getFizzById', kind: 'method', typeName: 'FizzResource' });
    expect(seen[0]).toMatchObject({
      signature: 'FizzResource.getFizzById',
      isStatic: false,
      isAsync: false,
      paramNames: ['_id'],
    });
    expect(seen[0].target).toBe(resource);
    expect(seen[1].args).toEqual([2]);
  });

  it('passes changed, grown and replaced args to inner advice and the method', () => {
    const target = { list: (_a: unknown, ...rest: unknown[]) => [_a, ...rest] };
    weave(
      target,
      before('*', (jp) => void (jp.args[0] = 'changed')),
      around('*', (jp) => jp.proceed([...jp.args, 'added'])),
      before('*', (jp) => void (jp.args = [...jp.args, 'replaced'])),
    );
    expect(target.list('given')).toEqual(['changed', 'added', 'replaced']);
  });
});

describe('after-advice', () => {
  it('gets the result or the error, and changes neither', () => {
    const seen: unknown[] = [];
    const target = calculator();
    weave(
      target,
      after('*', (jp) => seen.push(`after ${jp.name}`) as any),
      afterReturning('*', (_, result) => seen.push(result) as any),
      afterThrowing('*', (_, error) => seen.push(error) as any),
    );
    expect(target.add(1, 2)).toBe(3);
    let caught: unknown = 'nothing';
    try {
      target.fail(undefined);
    } catch (error) {
      caught = error;
    }
    expect(caught).toBeUndefined();
    expect(seen).toEqual([3, 'after add', undefined, 'after fail']);
  });

  it('replaces the outcome by throwing', () => {
    const target = calculator();
    weave(
      target,
      after('*', () => JSON.parse('{')),
    );
    expect(() => target.add(1, 2)).toThrow(SyntaxError);
    expect(() => target.fail(new RangeError())).toThrow(SyntaxError);
  });
});

describe('before-advice', () => {
  it('stops the call by returning false, with an error', () => {
    const { log, mark } = recorder();
    const target = calculator();
    weave(target, before('add', (() => false) as any), mark('inner'));
    expect(failure('ERR_ASPECT', () => target.add(1, 2))).toContain('throw');
    expect(log).toEqual([]);
  });
});

describe('proceed', () => {
  it('may be called never, later or many times, and each run starts from the same args', () => {
    let later: any;
    const target = calculator();
    weave(
      target,
      around('add', ({ proceed }) => {
        later = proceed;
        return [proceed(), proceed(), proceed([10, 20])];
      }),
      around('fail', () => 'spared'),
      before('add', (jp) => void (jp.args as number[])[0]++),
    );
    expect(target.add(1, 2)).toEqual([4, 4, 31]);
    expect(later()).toBe(4);
    expect(target.fail(new Error())).toBe('spared');
  });

  it('takes only an array', () => {
    const target = calculator();
    weave(
      target,
      around('add', (jp: any) => jp.proceed(1, 2)),
    );
    expect(failure('ERR_ASPECT', () => target.add(1, 2))).toContain('array');
  });
});

describe('order', () => {
  it('puts a lower order further out, and on a tie the one given first', () => {
    const { log, mark } = recorder();
    const target = calculator();
    weave(target, mark('c'), mark('e', '*', { order: 5 }), mark('a', '*', { order: -Infinity }));
    weave(target, mark('d'), mark('b', '*', { order: -1 }));
    target.add(1, 2);
    expect(log).toEqual(['a:add', 'b:add', 'c:add', 'd:add', 'e:add']);
  });

  function tracing(log: string[], label: string, refuses = false) {
    @Aspect()
    class Tracing {
      @AfterThrowing('*') threw() {
        log.push(`${label} threw`);
      }
      @AfterReturning('*') returned() {
        log.push(`${label} returned`);
      }
      @After('*') ended() {
        log.push(`${label} after`);
      }
      @Before('*') first() {
        log.push(`${label} first`);
      }
      @Before('*') second() {
        log.push(`${label} second`);
        if (refuses) throw new Error('refused');
      }
      @Around('*') around(jp: any) {
        log.push(`${label} around`);
        return jp.proceed();
      }
    }
    return Tracing;
  }

  it("nests an aspect's advice as Spring does", () => {
    const log: string[] = [];
    weave(calculator(), tracing(log, 'a')).target.add(1, 2);
    expect(log).toEqual(['a around', 'a first', 'a second', 'a returned', 'a after']);
  });

  it("lets a throwing Before skip its own aspect's After, but not an outer one's", () => {
    const log: string[] = [];
    const { target } = weave(calculator(), tracing(log, 'outer'), tracing(log, 'inner', true));
    expect(() => target.add(1, 2)).toThrow('refused');
    expect(log.slice(3)).toEqual(['inner around', 'inner first', 'inner second', 'outer threw', 'outer after']);
  });
});

describe('bad input', () => {
  it.each<[string, () => unknown, string]>([
    ['no function', () => (before as any)('*'), 'needs a function'],
    ['a misspelt option', () => before('*', () => {}, { requried: true } as any), 'no option "requried"'],
    ['an order that is no number', () => before('*', () => {}, { order: NaN }), 'must be a number'],
    [
      'no pointcut',
      () =>
        weave(
          calculator(),
          before(() => {}),
        ),
      'has no pointcut',
    ],
    ['no aspect', () => weave(calculator()), 'no aspect'],
    ['an empty list', () => weave(calculator(), { aspects: [] }), 'no aspect'],
    ['undefined', () => weave(calculator(), undefined as any), 'circular import'],
    ['a plain function', () => weave(calculator(), () => {}), 'before(pointcut, fn)'],
    ['an unmarked class', () => weave(calculator(), class Plain {}), '@Aspect()'],
    ['a promise', () => weave(calculator(), Promise.resolve()), 'Await'],
  ])('%s is ERR_ASPECT', (_, work, fix) => {
    expect(failure('ERR_ASPECT', work)).toContain(fix);
  });
});
