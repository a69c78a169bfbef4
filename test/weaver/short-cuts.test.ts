/** What the engine does to be fast must lose no advice. */

import 'reflect-metadata';
import { around, before, Weave, weave, Weaver } from 'heddle';
import { injected, log } from 'heddle/aspects';
import { weaveContainer } from 'heddle/tsyringe';
import { container } from 'tsyringe';
import { describe, expect, it, onTestFinished } from 'vitest';
import { failure, recorder, warningsOf } from '../support/index.js';

const { mark, take } = recorder();
const range = (length: number) => Array.from({ length }, (_, at) => at);

describe('a call with any number of arguments', () => {
  it('passes on just those, through five arounds', () => {
    class Sums {
      all(_first?: number, ..._rest: number[]) {
        return [...arguments];
      }
    }
    const seen: number[] = [];
    weave(
      Sums,
      range(5).map(() => around('all', (jp) => (seen.push(jp.args.length), jp.proceed()))),
    );
    for (const count of [1, 0, 3, 12, 2, 0, 3, 1]) {
      expect(new Sums().all(...range(count))).toEqual(range(count));
      expect(seen.splice(0)).toEqual(Array(5).fill(count));
    }
  });

  it('keeps its caller in a stack trace, however many other numbers have been given', () => {
    class Logger {
      write(..._parts: number[]) {
        return new Error().stack;
      }
    }
    weave(
      Logger,
      before('write', () => {}),
    );
    const theCaller = (count: number) => new Logger().write(...range(count));
    for (const count of range(12)) expect(theCaller(count)).toContain('theCaller');
  });

  it('follows later advice and unweaving, through a reference that was taken', () => {
    class Orders {
      list(_page = 1) {}
    }
    const first = weave(Orders, mark('first'));
    const list = new Orders().list.bind(new Orders());
    list(2);
    weave(Orders, mark('second'));
    list(2);
    first.unweave();
    list(2);
    expect(take()).toEqual(['first:list', 'first:list', 'second:list', 'second:list']);
  });
});

describe.each([
  [
    'under deep',
    (type: any, aspect: object) => {
      const Deep: any = Weave({ deep: true, aspects: aspect })(type);
      return { make: () => new Deep(), add: (late: object) => weave(Deep, { deep: true, aspects: late }) };
    },
  ],
  [
    'in a container',
    (type: any, aspect: object) => {
      const child = container.createChildContainer();
      const add = (given: object) => {
        const weaving = weaveContainer(child, given);
        onTestFinished(() => weaving.unweave());
      };
      add(aspect);
      return { make: () => child.resolve<any>(type), add };
    },
  ],
])('after very many objects %s', (_, setUp) => {
  const EXTRA = Symbol('extra');

  it('a field that only some have is still advised', () => {
    let isOdd = false;
    class Named {
      [key: string]: any;
      run() {}
      constructor() {
        if (isOdd) this.runToo = () => {};
      }
    }
    class Keyed {
      [key: symbol]: any;
      run() {}
      constructor() {
        if (isOdd) this[EXTRA] = () => {};
      }
    }
    const makers = [Named, Keyed].map((type) => setUp(type, mark('a', 'run* || "[extra]"')).make);
    for (const make of makers) range(1100).forEach(make);
    isOdd = true;
    makers[0]!().runToo();
    makers[1]!()[EXTRA]();
    expect(take()).toEqual(['a:runToo', 'a:[extra]']);
  });

  it('a symbol that a mixin gives to only some is still advised', () => {
    let isOdd = false;
    class Mixed {
      [key: PropertyKey]: any;
      run() {}
      constructor() {
        this.init();
      }
    }
    Object.assign(Mixed.prototype, {
      init(this: Mixed) {
        if (isOdd) this[EXTRA] = () => {};
      },
    });
    const { make } = setUp(Mixed, mark('a', 'run || "[extra]"'));
    range(1100).forEach(make);
    isOdd = true;
    make()[EXTRA]();
    expect(take()).toEqual(['a:[extra]']);
  });

  it.each(['a method', 'a setter'])(
    'late advice on a symbol that %s of a mixin gave to only some is refused',
    (way) => {
      let isOdd = false;
      function giveSymbol(this: any) {
        if (isOdd) this[EXTRA] = () => {};
      }
      class ByMethod {
        declare init: () => void;
        id = 1;
        run() {}
        constructor() {
          this.init();
        }
      }
      class BySetter {
        declare size: number;
        id = 1;
        run() {}
        constructor() {
          this.size = 1;
        }
      }
      ByMethod.prototype.init = giveSymbol;
      Object.defineProperty(BySetter.prototype, 'size', { set: giveSymbol, configurable: true });
      const { make, add } = setUp(way === 'a method' ? ByMethod : BySetter, mark('a', 'run'));
      range(1100).forEach(make);
      isOdd = true;
      make();
      expect(() => add(mark('late', '"[extra]"'))).toThrow(/By\w+\.?\[extra\]/);
    },
  );

  it('a bound function is told from another of the same name', () => {
    let store: { find: (...args: any[]) => unknown } = { find(_id: number) {} };
    class Users {
      async run() {}
      find = store.find.bind(store);
    }
    const { make } = setUp(Users, mark('a', 'async(run) || async(find)'));
    range(1100).forEach(make);
    store = { async find(_id: number, _all: boolean) {} };
    const users = make();
    users.find(1, true);
    expect([take(), users.find.length]).toEqual([['a:find'], 2]);
  });

  it('a field that only some have behind an accessor is still advised', () => {
    let isOdd = false;
    const pin = (object: any) => {
      const { load } = object;
      if (isOdd) Object.defineProperty(object, 'load', { get: () => load, set() {} });
    };
    class Pinned {
      load = () => {};
      constructor() {
        pin(this);
      }
    }
    const { make } = setUp(Pinned, mark('a'));
    range(1100).forEach(make);
    isOdd = true;
    make().load();
    expect(take()).toEqual(['a:load']);
  });

  it('each runs its own function, whatever the number of arguments', () => {
    let made = 0;
    class Counted {
      id = made++;
      load = (first: number, ...rest: number[]) => [this.id, first, ...rest];
    }
    const { make } = setUp(
      Counted,
      around('load', (jp) => jp.proceed()),
    );
    for (const each of range(1100).map(make).slice(-3))
      for (const count of [3, 1, 12, 2]) expect(each.load(...range(count))).toEqual([each.id, ...range(count)]);
  });

  it('late advice reaches their methods and their advised fields, which keep their names', () => {
    class Entity {
      save() {}
      load = (_id: number, _all = false) => {};
    }
    const { make, add } = setUp(Entity, mark('a'));
    const last = range(1100).map(make).at(-1);
    add(mark('b', 'save'));
    for (const each of [last, make()]) {
      each.save();
      each.load(1);
      expect([take(), each.load.name, each.load.length]).toEqual([['a:save', 'b:save', 'a:load'], 'load', 1]);
    }
  });
});

describe('aspects that select no method of an enrolled class', () => {
  it('still report its fields', () => {
    const weaver = new Weaver();
    weaver.use(mark('a', 'list'));
    weaver.enroll(
      class Orders {
        list() {}
        cancel = () => {};
      },
    );
    expect(failure('ERR_UNWEAVABLE', () => weaver.use(mark('b', 'cancel')))).toMatch(/Orders\.cancel/);
  });

  it.each(['instance', 'static'])('still reach a method of the %s side that is mixed in just after', async (side) => {
    const weaver = new Weaver();
    weaver.use(mark('a', 'list'));
    const Orders = weaver.enroll(class Orders {});
    await Promise.resolve();
    const owner = side === 'static' ? Orders : Orders.prototype;
    const warnings = await warningsOf(() => {
      weaver.use(mark('b', 'can*'));
      Object.assign(owner, { cancel() {} });
    });
    (owner as any).cancel();
    expect([take(), warnings]).toEqual([['b:cancel'], [expect.stringContaining('Orders.cancel')]]);
  });

  it('give no warning for a function that is put on the class, and that only * selects', async () => {
    const weaver = new Weaver();
    weaver.use(mark('a'));
    const helper = () => {};
    const warnings = await warningsOf(() => Object.assign(weaver.enroll(class Orders {}), { helper }));
    expect(warnings).toEqual([]);
  });

  it('still have a replaced method woven', () => {
    const weaver = new Weaver();
    weaver.use(mark('a', 'list'));
    class Orders {
      list() {}
    }
    weaver.enroll(Orders);
    Orders.prototype.list = function list() {};
    weaver.use(before('other', () => {}));
    new Orders().list();
    expect(take()).toEqual(['a:list']);
  });
});

it('after very many requests, an injected option still comes from the request', () => {
  class Orders {
    place() {}
  }
  const root = container.createChildContainer();
  const weaving = weaveContainer(root, log({ pointcut: 'place', logger: injected('logger') }));
  onTestFinished(() => weaving.unweave());
  const heard = new Set<number>();
  for (const request of range(1100)) {
    const logger = { info: () => heard.add(request), error() {} };
    root.createChildContainer().registerInstance('logger', logger).resolve(Orders).place();
  }
  expect([...heard]).toEqual(range(1100));
});
