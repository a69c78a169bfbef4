import { Command } from 'commander';
import { after, afterReturning, around, before, explain, weave } from 'heddle';
import { LRUCache } from 'lru-cache';
import { describe, expect, it, vi } from 'vitest';
import { isCollected, recorder } from '../support/index.js';

const passThrough = (pointcut = '*') => [
  before(pointcut, () => {}),
  around(pointcut, (jp) => jp.proceed()),
  afterReturning(pointcut, () => {}),
  after(pointcut, () => {}),
];

describe('a wrapper', () => {
  it("keeps the method's name, length, arguments, this and flags", () => {
    const target: any = {};
    function probe(this: unknown, _a: unknown, _b = 0) {
      return [this, arguments.length];
    }
    Object.defineProperty(target, 'key', { value: probe, writable: true, enumerable: false, configurable: false });
    weave(target, passThrough());
    expect(target.key).not.toBe(probe);
    expect([target.key.name, target.key.length]).toEqual(['probe', 1]);
    expect([target.key.call(7), target.key.call(undefined, undefined), target.key.call(null, 1, 2, 3)]).toEqual([
      [7, 0],
      [undefined, 1],
      [null, 3],
    ]);
    expect(Object.getOwnPropertyDescriptor(target, 'key')).toMatchObject({
      writable: true,
      enumerable: false,
      configurable: false,
    });
  });

  it("shares the function's own properties and metadata, through later weavings and back", () => {
    const original: any = Object.assign(() => original.calls++, { calls: 0 });
    Reflect.defineMetadata('early', 1, original);
    const target = { count: original };
    const first = weave(target, passThrough());
    Reflect.defineMetadata('late', 2, target.count);
    target.count.late = true;
    const second = weave(target, passThrough());
    target.count();
    expect({ ...target.count }).toEqual({ calls: 1, late: true });
    expect(Reflect.getOwnMetadataKeys(target.count)).toEqual(['early', 'late']);
    first.unweave();
    second.unweave();
    expect([target.count, original.late, Reflect.getMetadata('late', original)]).toEqual([original, true, 2]);
  });

  it('passes new through to an old-style function, unadvised, and is no constructor otherwise', () => {
    function Point(this: any, x: number) {
      if (new.target) Object.assign(this, { x, by: new.target });
    }
    const { log, mark } = recorder();
    const { target }: any = weave({ Point, async method() {} }, mark('a'));
    expect(target.Point.prototype).toBe(Point.prototype);
    expect({ ...new target.Point(1) }).toEqual({ x: 1, by: Point });
    expect(log).toEqual([]);
    expect(() => new target.method()).toThrow(TypeError);
    expect(target.method.constructor.name).toBe('AsyncFunction');
  });
});

it('leaves keys, JSON, instanceof, constructor and private state as they were, and runs no getter', () => {
  const getter = vi.fn();
  class Vault {
    #secret = 42;
    label = 'vault';
    get lazy() {
      return getter();
    }
    open() {
      return this.#secret;
    }
    untouched() {}
  }
  const { untouched } = Vault.prototype;
  const vault = new Vault();
  weave(Vault, passThrough('open'));
  weave(vault, passThrough('open || get(lazy)'));
  expect([Object.keys(vault), JSON.stringify(vault), vault.constructor, vault.open()]).toEqual([
    ['label'],
    '{"label":"vault"}',
    Vault,
    42,
  ]);
  expect(Object.getPrototypeOf(vault)).toBe(Vault.prototype);
  expect(vault.untouched).toBe(untouched);
  expect(getter).not.toHaveBeenCalled();
});

it('keeps no class or object alive', async () => {
  class Base {
    run() {}
  }
  const advice = passThrough();
  const Deep = weave(Base, { aspects: advice, deep: true }).target;
  const references = (() => {
    class Sub extends Deep {
      arrow = () => {};
    }
    const object = new Sub();
    weave(
      Sub,
      before('*', () => void Sub),
    );
    weave(object, advice);
    object.run();
    return [new WeakRef(Sub), new WeakRef(object)];
  })();
  for (const reference of references) expect(await isCollected(reference)).toBe(true);
});

describe('real code gives the same results', () => {
  function compare(type: object, program: () => unknown) {
    const expected = program();
    let calls = 0;
    const weaving = weave(
      type,
      passThrough(),
      before('*', () => void calls++),
    );
    try {
      expect(explain(type).length).toBeGreaterThan(15);
      expect(program()).toEqual(expected);
      expect(calls).toBeGreaterThan(10);
    } finally {
      weaving.unweave();
    }
  }

  it("commander's Command", () => {
    compare(Command, () => {
      const seen: unknown[] = [];
      const program = new Command('fizz').exitOverride().configureOutput({ writeErr: (text) => seen.push(text) });
      program
        .option('-v, --verbose')
        .command('add <names...>')
        .option('-n <count>', 'how many', Number, 1)
        .action((names, options) => void seen.push(names, options));
      program.parse(['-v', 'add', 'a', 'b', '-n', '3'], { from: 'user' });
      expect(() => program.parse(['ad'], { from: 'user' })).toThrow('unknown command');
      return [seen, program.helpInformation()];
    });
  });

  it("lru-cache's LRUCache", () => {
    compare(LRUCache, () => {
      const evicted: unknown[] = [];
      const cache = new LRUCache<number, string>({ max: 3, dispose: (value) => evicted.push(value) });
      for (let key = 0; key < 6; key++) cache.set(key, `v${key}`).get(key - 2);
      cache.delete(5);
      return [[...cache], [...cache.rkeys()], cache.find((value) => value > 'v'), cache.size, evicted];
    });
  });
});
