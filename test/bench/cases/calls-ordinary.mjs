/** Calls as ordinary code makes them: with optional parameters, several advices, promises and the ready-made aspects. */

import { compare } from '../report.mjs';
import { defineClass, expectSums, loadHeddle, note } from '../subjects.mjs';

const SIZE = 2048;
const PLAIN = 'work(a, b) { return a + b; }';
const ASYNC = `async ${PLAIN}`;

/**
 * `byHand` wraps the method, and `advice` gives what is woven in its place. `notes` is what either notes in a call, and
 * `mask` limits the first argument.
 */
function againstHand(name, { method = PLAIN, against = 'by hand', notes = () => 0, mask = -1, byHand, advice }) {
  const contender = (isWoven) => async () => {
    const heddle = isWoven && { ...(await loadHeddle()), ...(await loadHeddle('aspects')) };
    const given = isWoven && (await advice(heddle));
    const types = Array.from({ length: 50 }, (_, id) => defineClass(`Service${id}`, [method]));
    for (const type of types) {
      if (isWoven && /Promise/.test(method))
        Reflect.defineMetadata('design:returntype', Promise, type.prototype, 'work');
      if (isWoven) heddle.weave(type, given);
      else type.prototype.work = await byHand(type.prototype.work);
    }
    const objects = types.map((type) => new type());
    for (let round = 0; round < 100; round++) await Promise.all(objects.map((object) => object.work(round & mask, 1)));
    const loop = /async|Promise/.test(method) ? awaited : hot;
    const check = expectSums(SIZE, (index) => (index & mask) + 1, notes);
    return { size: SIZE, run: () => loop(objects[7], mask), check };
  };
  return {
    name,
    contenders: { other: contender(false), heddle: contender(true) },
    rows: ({ other, heddle }) => [compare(name, heddle.ns, [against, other.ns])],
  };
}

function hot(object, mask) {
  let sum = 0;
  for (let index = 0; index < SIZE; index++) sum = (sum + object.work(index & mask, 1)) & 0xfffffff;
  return sum;
}

async function awaited(object) {
  let sum = 0;
  for (let index = 0; index < SIZE; index++) sum = (sum + (await object.work(index, 1))) & 0xfffffff;
  return sum;
}

const PARAMETERS = {
  'a default parameter': 'work(a, b = 2) { return a + b; }',
  'an omitted parameter': 'work(a, b, c) { return a + b + (c ?? 0); }',
  'a rest parameter': 'work(...all) { return all[0] + all[1]; }',
};

const noting = {
  notes: (a) => a,
  byHand: (original) =>
    function (a, b) {
      note(a);
      return original.call(this, a, b);
    },
};

const notingAround = ({ around }) => around('work', (jp) => (note(jp.args[0]), jp.proceed()));
const readyMade = (name, options) => (heddle) => heddle[name]({ pointcut: 'work', ...options });

const cached = (keyOf, options) => ({
  against: 'lru-cache',
  mask: 15,
  advice: readyMade('cache', options),
  async byHand(original) {
    const results = new (await import('lru-cache')).LRUCache({ max: 1000 });
    return function (a, b) {
      const key = keyOf(a, b);
      return results.get(key) ?? results.set(key, original.call(this, a, b)).get(key);
    };
  },
});

const resilient = (name, options, policyOf) =>
  againstHand(name, {
    method: ASYNC,
    against: 'cockatiel',
    advice: readyMade(name, options),
    async byHand(original) {
      const policy = policyOf(await import('cockatiel'));
      return function (a, b) {
        return policy.execute(() => original.call(this, a, b));
      };
    },
  });

async function countSchema() {
  const { integer, minValue, number, pipe } = await import('valibot');
  return pipe(number(), integer(), minValue(0));
}

const quietLogger = async () => (await import('pino')).default({ level: 'info' });

export default [
  ...Object.entries(PARAMETERS).map(([what, method]) =>
    againstHand(`before, with ${what}`, {
      ...noting,
      method,
      advice: ({ before }) => before('work', (jp) => note(jp.args[0])),
    }),
  ),
  againstHand('around, with an omitted parameter', {
    ...noting,
    method: PARAMETERS['an omitted parameter'],
    advice: notingAround,
  }),
  againstHand('three arounds', {
    notes: (a) => a + 3,
    byHand: (original) =>
      function (a, b) {
        note(a);
        note(b);
        note(2);
        return original.call(this, a, b);
      },
    advice: (heddle) => [
      notingAround(heddle),
      heddle.around('work', (jp) => (note(jp.args[1]), jp.proceed())),
      heddle.around('work', (jp) => (note(2), jp.proceed())),
    ],
  }),
  againstHand('afterReturning, on a promise without async', {
    method: 'work(a, b) { return Promise.resolve(a + b); }',
    notes: (a) => a + 1,
    byHand: (original) =>
      function (a, b) {
        return original.call(this, a, b).then((result) => (note(result), result));
      },
    advice: ({ afterReturning }) => afterReturning('work', (_, result) => note(result)),
  }),
  againstHand(
    'cache hit',
    cached((a, b) => `${a} ${b}`),
  ),
  againstHand(
    'cache hit, with key',
    cached((a) => a, { key: ({ args }) => args[0] }),
  ),
  resilient('timeout', { ms: 60_000 }, ({ timeout, TimeoutStrategy }) =>
    timeout(60_000, { strategy: TimeoutStrategy.Aggressive, abortOnReturn: false }),
  ),
  resilient('retry', {}, ({ retry, handleAll }) => retry(handleAll, { maxAttempts: 2 })),
  resilient('circuitBreaker', {}, ({ circuitBreaker, handleAll, ConsecutiveBreaker }) =>
    circuitBreaker(handleAll, { halfOpenAfter: 10_000, breaker: new ConsecutiveBreaker(5) }),
  ),
  ...[PLAIN, ASYNC].map((method) =>
    againstHand(`log below its level${method === ASYNC ? ', async' : ''}`, {
      method,
      against: 'pino',
      advice: async (heddle) => readyMade('log', { logger: await quietLogger(), level: 'debug' })(heddle),
      async byHand(original) {
        const logger = await quietLogger();
        const leave = (result) => (logger.debug({}, 'returned'), result);
        const fail = (error) => {
          logger.error(error);
          throw error;
        };
        return function (a, b) {
          logger.debug({ a, b }, 'called');
          const result = original.call(this, a, b);
          return method === ASYNC ? result.then(leave, fail) : leave(result);
        };
      },
    }),
  ),
  againstHand('validate', {
    against: 'valibot',
    async advice(heddle) {
      return readyMade('validate', { args: [await countSchema(), await countSchema()] })(heddle);
    },
    async byHand(original) {
      const [{ parse }, schema] = [await import('valibot'), await countSchema()];
      return function (a, b) {
        return original.call(this, parse(schema, a), parse(schema, b));
      };
    },
  }),
  againstHand('any await, after an async cache miss', {
    method: ASYNC,
    against: 'no cache',
    byHand: (original) => original,
    async advice({ advise, before, cache }) {
      await advise(async (id) => id, cache())(1);
      return { aspects: before('other', () => {}), optional: true };
    },
  }),
];
