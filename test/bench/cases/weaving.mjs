/** The cost of weaving at start-up, in a new process, where nothing is warm. */

import assert from 'node:assert/strict';
import { compare } from '../report.mjs';
import { defineClass, heapUsed, loadHeddle, note, takeNotes } from '../subjects.mjs';

const METHODS = 20;
/** Fifty prefixes, one for each advice. Every method has one of them, and a name that no other method has. */
const VERBS = ['get', 'set', 'find', 'save', 'load', 'list', 'send', 'check', 'build', 'drop'].flatMap((verb) =>
  ['User', 'Order', 'Item', 'Cart', 'Price'].map((noun) => verb + noun),
);
const namesIn = (id) => Array.from({ length: METHODS }, (_, at) => `${VERBS[(id + at * 7) % VERBS.length]}Of${id}`);

const WEAVERS = {
  async heddle() {
    const { before, Weaver } = await loadHeddle();
    return (types) => {
      const weaver = new Weaver();
      weaver.use(VERBS.map((verb, index) => before(`${verb}*`, () => note(index + 1))));
      for (const type of types) weaver.enroll(type);
    };
  },
  async meld() {
    const { default: meld } = await import('meld');
    return (types) => {
      const advice = VERBS.map((verb, index) => [new RegExp(`^${verb}`), () => note(index + 1)]);
      for (const { prototype } of types) {
        // meld's own search for a regex sees only enumerable methods, which a class has none of.
        const names = Object.getOwnPropertyNames(prototype);
        for (const [pattern, fn] of advice)
          meld.before(
            prototype,
            names.filter((name) => pattern.test(name)),
            fn,
          );
      }
    };
  },
};

const weaving = (library, count) => async () => {
  const weaveAll = await WEAVERS[library]();
  const define = (name) => `${name}(a, b) { return a + b; }`;
  const types = Array.from({ length: count }, (_, id) => defineClass(`Service${id}`, namesIn(id).map(define)));
  const heap = heapUsed();
  const start = performance.now();
  weaveAll(types);
  const ms = performance.now() - start;
  const MB = (heapUsed() - heap) / 1e6;
  types.forEach((type, id) => {
    for (const name of namesIn(id)) {
      assert.equal(new type()[name](id, 1), id + 1);
      assert.equal(takeNotes(), 1 + VERBS.findIndex((verb) => name.startsWith(verb)));
    }
  });
  return { ms, MB };
};

/** Each call of `use` selects a hundredth of the methods of 200 classes. */
const using = (calls) => async () => {
  const { before, Weaver } = await loadHeddle();
  const weaver = new Weaver();
  const define = (id) => (_, at) => `task${(id * METHODS + at) % 100}() { return this.id; }`;
  const types = Array.from({ length: 200 }, (_, id) =>
    weaver.enroll(defineClass(`Service${id}`, Array.from({ length: METHODS }, define(id)))),
  );
  const start = performance.now();
  for (let at = 0; at < calls; at++) weaver.use(before(`task${at}`, () => note(1)));
  const ms = performance.now() - start;
  new types[0]().task0();
  assert.equal(takeNotes(), 1);
  return { ms };
};

/** Twenty lines of classes, each class with five methods of its own. A class has its ancestors' members too. */
const inheriting = (depth) => async () => {
  const { before, Weaver } = await loadHeddle();
  const weaver = new Weaver();
  weaver.use(before('work*', () => note(1)));
  const lines = Array.from({ length: 20 }, () => {
    const line = [];
    for (let level = 0; level < depth; level++) {
      const methods = Array.from({ length: 5 }, (_, at) => `work${level}of${at}() {}`).join(' ');
      line.push(
        new Function('Base', `return class Level${level} ${level ? 'extends Base' : ''} { ${methods} }`)(line.at(-1)),
      );
    }
    return line;
  });
  const start = performance.now();
  for (const type of lines.flat()) weaver.enroll(type);
  const ms = performance.now() - start;
  new (lines[0].at(-1))().work0of0();
  assert.equal(takeNotes(), 1);
  return { ms };
};

const perMethod = ({ ms }) => (ms * 1000) / (1000 * METHODS);

export default [
  {
    name: 'weaving',
    once: 5,
    contenders: { meld: weaving('meld', 1000), heddle: weaving('heddle', 1000), tenfold: weaving('heddle', 10_000) },
    rows: ({ meld, heddle, tenfold }) => [
      compare('weaving 1,000 classes, per method', perMethod(heddle), ['meld', perMethod(meld)], 'us'),
      compare('weaving 1,000 classes, memory', heddle.MB, ['meld', meld.MB], 'MB'),
      compare('weaving 10,000 classes, time', tenfold.ms, ['1,000 classes', heddle.ms], 'ms'),
      compare('weaving 10,000 classes, memory', tenfold.MB, ['1,000 classes', heddle.MB], 'MB'),
    ],
  },
  {
    name: 'weaving, growth',
    once: 3,
    contenders: { few: using(10), many: using(100), shallow: inheriting(3), deep: inheriting(30) },
    rows: ({ few, many, shallow, deep }) => [
      compare('100 calls of weaver.use', many.ms, ['10 calls', few.ms], 'ms'),
      compare('inheritance 30 deep, with 78x the members', deep.ms, ['3 deep', shallow.ms], 'ms'),
    ],
  },
];
