/** The cost of a call. One aspect is shared by 200 classes, all of which are warmed before any is timed. */

import { PEERS } from '../peers.mjs';
import { compare, row } from '../report.mjs';
import { decorate, defineClass, expectSums, loadHeddle, note } from '../subjects.mjs';

const CLASSES = 200;
const SIZE = 10_000;
const WARM_UP_MS = 300;

/** The advice of each scenario, what it notes in a call, and the wrapper that one would write instead. */
const SCENARIOS = {
  before: {
    kinds: ['before'],
    notes: (a) => a,
    byHand: (original) =>
      function (a, b) {
        note(a);
        return original.call(this, a, b);
      },
  },
  afterReturning: {
    kinds: ['afterReturning'],
    notes: (_, result) => result,
    byHand: (original) =>
      function (a, b) {
        const result = original.call(this, a, b);
        note(result);
        return result;
      },
  },
  get around() {
    return { ...this.before, kinds: ['around'] };
  },
  five: {
    kinds: ['around', 'before', 'after', 'afterReturning', 'afterThrowing'],
    notes: (a, result) => 2 * a + result + 1,
    byHand: (original) =>
      function (a, b) {
        note(a);
        note(a);
        try {
          const result = original.call(this, a, b);
          note(result);
          return result;
        } catch (error) {
          note(-1);
          throw error;
        } finally {
          note(1);
        }
      },
  },
  async: {
    kinds: ['before', 'afterReturning'],
    notes: (a, result) => a + result,
    byHand: (original) =>
      async function (a, b) {
        note(a);
        const result = await original.call(this, a, b);
        note(result);
        return result;
      },
  },
};

class Noting {
  around(jp) {
    note(jp.args[0]);
    return jp.proceed();
  }
  before(jp) {
    note(jp.args[0]);
  }
  after() {
    note(1);
  }
  afterReturning(_, result) {
    note(result);
  }
  afterThrowing() {
    note(-1);
  }
}

const WEAVERS = {
  hand(types, scenario) {
    for (const { prototype } of types) prototype.work = SCENARIOS[scenario].byHand(prototype.work);
  },
  async functions(types, scenario) {
    const heddle = await loadHeddle();
    const advice = SCENARIOS[scenario].kinds.map((kind) => heddle[kind]('work', Noting.prototype[kind]));
    for (const type of types) heddle.weave(type, advice);
  },
  async class(types, scenario) {
    const heddle = await loadHeddle();
    for (const kind of SCENARIOS[scenario].kinds) {
      decorate(Noting, kind, heddle[kind[0].toUpperCase() + kind.slice(1)]('work'));
    }
    heddle.Aspect()(Noting);
    for (const type of types) heddle.weave(type, Noting);
  },
  closures(types, scenario) {
    globalThis.HEDDLE_CODEGEN = 'off';
    return WEAVERS.functions(types, scenario);
  },
  async crowded(types, scenario) {
    await crowd();
    return WEAVERS.functions(types, scenario);
  },
  ...PEERS,
};

function hot(object) {
  let sum = 0;
  for (let index = 0; index < SIZE; index++) sum = (sum + object.work(index, 1)) & 0xfffffff;
  return sum;
}

function spread(objects) {
  let sum = 0;
  for (let index = 0; index < SIZE; index++) sum = (sum + objects[index % CLASSES].work(index, 1)) & 0xfffffff;
  return sum;
}

async function awaited(object) {
  let sum = 0;
  for (let index = 0; index < SIZE; index++) sum = (sum + (await object.work(index, 1))) & 0xfffffff;
  return sum;
}

function defineServices(modifier = '') {
  return Array.from({ length: CLASSES }, (_, id) =>
    defineClass(`Service${id}`, [`id = ${id};`, `${modifier} work(a, b) { return a + b + this.id; }`, 'idle() {}']),
  );
}

/** Runs every kind of advice on methods of other shapes first, so that V8's feedback is as mixed as in a large program. */
async function crowd() {
  const heddle = await loadHeddle();
  const objects = ['', 'a', 'a, b, c', 'a, b, c, d'].flatMap((params) =>
    ['', 'async'].flatMap((modifier) =>
      SCENARIOS.five.kinds.map((kind) => {
        const type = defineClass('Other', [`${modifier} other(${params}) { return 1; }`]);
        return new (heddle.weave(type, heddle[kind]('other', Noting.prototype[kind])).target)();
      }),
    ),
  );
  for (let round = 0; round < 1000; round++) await Promise.all(objects.map((object) => object.other(1)));
}

function contenders(names, scenario, loop) {
  const contender = (name) => async () => {
    const types = defineServices(scenario === 'async' ? 'async' : '');
    await WEAVERS[name](types, scenario);
    const objects = types.map((type) => new type());
    for (const end = performance.now() + WARM_UP_MS; performance.now() < end;) {
      await Promise.all(objects.map((object, index) => object.work(index, 1)));
    }
    const resultOf = (index) => index + 1 + (loop === spread ? index % CLASSES : 7);
    const check = expectSums(SIZE, resultOf, (index) => SCENARIOS[scenario].notes(index, resultOf(index)));
    const subject = loop === spread ? objects : objects[7];
    return { size: SIZE, run: () => loop(subject), check };
  };
  return Object.fromEntries(names.map((name) => [name, contender(name)]));
}

const OURS = ['hand', 'functions', 'class'];

/** An aspect may be functions or a class. The table has the slower of the two. */
const slower = (results) => Math.max(results.functions.ns, results.class.ns);

function againstHand(name, scenario, loop) {
  return {
    name,
    contenders: contenders(OURS, scenario, loop),
    rows: (results) => [compare(name, slower(results), ['by hand', results.hand.ns])],
  };
}

function againstAll(kind) {
  const name = `${kind}, hot`;
  const peers = Object.keys(PEERS);
  const fallback = kind === 'afterReturning' ? [] : ['closures'];
  return {
    name,
    contenders: contenders([...OURS, 'crowded', ...fallback, ...peers], kind, hot),
    rows(results) {
      const [fastest] = peers.map((peer) => [peer, results[peer].ns]).sort((a, b) => a[1] - b[1]);
      return [
        compare(name, slower(results), ['by hand', results.hand.ns]),
        compare(name, slower(results), fastest),
        compare(`${name}, among other shapes`, results.crowded.ns, ['by hand', results.hand.ns]),
        ...fallback.map(() => compare(`${name}, closure chain`, results.closures.ns, ['by hand', results.hand.ns])),
      ];
    },
  };
}

export default [
  ...['before', 'afterReturning', 'around'].map(againstAll),
  ...['before', 'afterReturning', 'around'].map((kind) => againstHand(`${kind}, spread`, kind, spread)),
  againstHand('five mixed advices, hot', 'five', hot),
  againstHand('async, before and afterReturning', 'async', awaited),
  {
    name: 'unselected method',
    once: 1,
    contenders: {
      async heddle() {
        const types = defineServices();
        const originals = types.map(({ prototype }) => prototype.idle);
        await WEAVERS.class(types, 'five');
        return { replaced: types.filter(({ prototype }, id) => prototype.idle !== originals[id]).length };
      },
    },
    rows: ({ heddle: { replaced } }) => [row('unselected method', `${replaced} of ${CLASSES} replaced`)],
  },
];
