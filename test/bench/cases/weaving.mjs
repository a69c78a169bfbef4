/** The cost of weaving at start-up, in a new process, where nothing is warm. */

import assert from 'node:assert/strict';
import { atMost } from '../report.mjs';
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

const perMethod = ({ ms }) => (ms * 1000) / (1000 * METHODS);

export default [
  {
    name: 'weaving',
    once: 5,
    contenders: { meld: weaving('meld', 1000), heddle: weaving('heddle', 1000), tenfold: weaving('heddle', 10_000) },
    rows: ({ meld, heddle, tenfold }) => [
      atMost(1, 'weaving 1,000 classes, per method', perMethod(heddle), ['meld', perMethod(meld)], 'us'),
      atMost(12, 'weaving 10,000 classes, time', tenfold.ms, ['1,000 classes', heddle.ms], 'ms'),
      atMost(12, 'weaving 10,000 classes, memory', tenfold.MB, ['1,000 classes', heddle.MB], 'MB'),
    ],
  },
];
