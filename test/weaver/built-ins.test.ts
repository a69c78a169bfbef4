import { after, around, before, weave } from 'heddle';
import { expect, it } from 'vitest';

it('weaves String.prototype.split, and unweaves cleanly', () => {
  const descriptor = Object.getOwnPropertyDescriptor(String.prototype, 'split');
  let seen: unknown;
  const weaving = weave(
    String,
    before('split', (jp) => void (seen = jp.target)),
  );
  const parts = 'a,b'.split(',');
  weaving.unweave();
  expect([seen, parts, Object.getOwnPropertyDescriptor(String.prototype, 'split')]).toEqual([
    'a,b',
    ['a', 'b'],
    descriptor,
  ]);
});

it.each<[any, () => unknown, unknown]>([
  [Array, () => Array.from([3, 1]).concat(2).sort().join(), '1,2,3'],
  [Map, () => new Map().set(1, 2).get(1), 2],
  [Set, () => new Set().add(1).has(1), true],
  [WeakMap, () => new WeakMap().set(Map, 2).get(Map), 2],
  [Promise, () => Promise.resolve(1).then((n) => n + 1), 2],
  [Object, () => Object.keys({ a: 1 }), ['a']],
])('weaves * on %o without recursing', async (Type, use, expected) => {
  const descriptors = () =>
    [Type, Type.prototype].map((owner) =>
      Reflect.ownKeys(owner)
        .filter((key) => key !== 'prototype')
        .map((key) => Reflect.getOwnPropertyDescriptor(owner, key)),
    );
  const original = descriptors();
  let calls = 0;
  const weaving = weave(
    Type,
    before('*', (jp) => void (calls += 1 + jp.paramNames.length)),
    around('*', (jp) => jp.proceed()),
    after('*', () => {}),
  );
  let result, byHeddle;
  try {
    weave(
      { run() {} },
      before('r?n', () => {}),
    ).unweave();
    byHeddle = calls;
    result = use();
  } finally {
    weaving.unweave();
  }
  expect([await result, calls > byHeddle]).toEqual([expected, true]);
  expect(descriptors()).toEqual(original);
});
