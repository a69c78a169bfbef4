import { advise, around, before, explain } from 'heddle';
import { expect, it } from 'vitest';
import { failure } from '../support/index.js';

it('advise() returns a woven function, and leaves the given one alone', () => {
  function add(a: number, b: number) {
    return a + b;
  }
  const doubling = around((jp: any) => `${jp.kind} ${jp.signature} ${jp.proceed() * 2}`);
  const woven = advise(
    advise(add, doubling),
    doubling,
    before('add', () => {}),
  );
  expect([woven(1, 2), add(1, 2), woven.name, woven.length]).toEqual(['function add 6', 3, 'add', 2]);
  expect(explain(woven)[0]!.advice).toHaveLength(2);
});

it('advise() refuses what it would not advise', () => {
  const advice = before(() => {});
  failure('ERR_NO_MATCH', () =>
    advise(
      function add() {},
      before('other', () => {}),
    ),
  );
  failure('ERR_ASPECT', () => advise(() => {}));
  failure('ERR_UNWEAVABLE', () => advise(class {} as any, advice));
});

it.each([
  ['function (a, b) {}', ['a', 'b']],
  ['function named /* ( */ (a /* , x */, // y)\n b,) {}', ['a', 'b']],
  ['(a = f(1, 2), b = "),", c = `${[1, `,`]})`, d = /[),]/g, e = 4 / 2, f = 1 / 2) => {}', [...'abcdef']],
  ['({ a, b }, [c] = [], ...rest) => {}', [undefined, undefined, 'rest']],
  ['(...[a]) => {}', [undefined]],
  ['async größe => (größe)', ['größe']],
  ['({ async *["a(b)".concat(1)](x, y = (p, q) => { return /}/ }) {} })["a(b)1"]', ['x', 'y']],
  ['() => {}', []],
])('paramNames of %s', (source, expected) => {
  const fn = advise(
    (0, eval)(`(${source})`),
    around((jp) => void expect(jp.paramNames).toEqual(expected)),
  );
  expect.assertions(1);
  fn();
});
