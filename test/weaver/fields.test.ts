import { Weave, afterReturning, around, before, weave } from 'heddle';
import { expect, it, vi } from 'vitest';
import { failure, recorder } from '../support/index.js';

const watching = (log: unknown[]) =>
  afterReturning('set(*)', (jp) => void log.push([jp.name, jp.previous, jp.args[0]]));

it('sees writes to data fields, and leaves JSON, spread and key order as they were', () => {
  const log: unknown[] = [];
  const state = { a: 1, run() {}, b: 2 };
  const weaving = weave(state, watching(log));
  state.a = 5;
  state.b++;
  expect(log).toEqual([
    ['a', 1, 5],
    ['b', 2, 3],
  ]);
  expect([JSON.stringify(state), Object.keys({ ...state })]).toEqual(['{"a":5,"b":3}', ['a', 'run', 'b']]);
  weaving.unweave();
  expect(Object.getOwnPropertyDescriptor(state, 'a')).toEqual({
    value: 5,
    writable: true,
    enumerable: true,
    configurable: true,
  });
  expect(Object.keys(state)).toEqual(['a', 'run', 'b']);
});

it('does not count initialising as a write, and keeps instances apart', () => {
  const log: unknown[] = [];
  @Weave({ aspects: watching(log), deep: true })
  class Store {
    static total = 0;
    count = 0;
    constructor() {
      this.count = 1;
    }
  }
  const [one, two] = [new Store(), new Store()];
  one.count = 7;
  Store.total = 1;
  expect([log, two.count]).toEqual([
    [
      ['count', 1, 7],
      ['total', 0, 1],
    ],
    1,
  ]);
});

it('keeps a read-only field read-only, and gives an heir a field of its own', () => {
  const state: any = Object.defineProperty({ open: 1 }, 'fixed', { value: 1, configurable: true });
  weave(
    state,
    around('get(*)', (jp: any) => jp.proceed() * 10),
    watching([]),
  );
  expect(() => (state.fixed = 2)).toThrow(TypeError);
  const heir = Object.create(state);
  heir.open = 2;
  expect([state.fixed, state.open, heir.open]).toEqual([10, 10, 2]);
});

it("reads an accessor's previous value unadvised, and only where advice could need it", () => {
  const read = vi.fn();
  class Gauge {
    _level = 1;
    get level() {
      read();
      return this._level;
    }
    set level(value) {
      this._level = value;
    }
  }
  const { log, mark } = recorder();
  weave(Gauge, mark('a', 'get(*) || set(*)'));
  const gauge = new Gauge();
  gauge.level = 2;
  expect(read).not.toHaveBeenCalled();
  weave(
    gauge,
    watching(log),
    before('set(_level)', () => {}),
  );
  gauge.level = 3;
  expect(log).toEqual(['a:level', 'a:level', ['_level', 2, 3], ['level', 2, 3]]);
});

it('refuses advice that would have a write wait', () => {
  failure('ERR_ASYNC_ADVICE', () =>
    weave(
      { a: 1 },
      afterReturning('set(*)', async () => {}),
    ),
  );
  failure('ERR_ASYNC_ADVICE', () =>
    weave(
      { a: 1 },
      before('set(*)', () => {}, { async: true }),
    ),
  );
});
