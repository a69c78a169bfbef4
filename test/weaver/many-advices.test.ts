import fc from 'fast-check';
import { before, explain, weave } from 'heddle';
import { expect, it } from 'vitest';

const NAMES = ['get', 'getUser', 'Get', 'set', 'save', '_save', '$save', '1st', 'édit', 'odd name', ''];
const POINTCUTS = [
  ...['get*', 'get', 's*', '?et', '[gs]et', '{get,save}*', '*', '_*', '$*', '"1st"', '"odd name"', 'édit', '/^g/i'],
  ...['!get*', 'get* || save', 's* && *e', '!set && s*', 'within(Service) && G*', 'Service.s*', 'get(s*)', 'set(g*)'],
];

function advised(pointcuts: string[]): string[] {
  class Service {
    get size() {
      return 0;
    }
    set grade(_: number) {}
  }
  for (const name of NAMES) Object.defineProperty(Service.prototype, name, { value() {}, configurable: true });
  weave(Service, { aspects: pointcuts.map((pointcut) => before(pointcut, () => {})), optional: true });
  return explain(Service).flatMap(({ signature, advice }) => advice.map(({ pointcut }) => `${signature}: ${pointcut}`));
}

it('many advices given together select what each selects alone', () => {
  const agree = fc.property(fc.shuffledSubarray(POINTCUTS, { minLength: 5 }), (pointcuts) => {
    expect(advised(pointcuts).sort()).toEqual(pointcuts.flatMap((pointcut) => advised([pointcut])).sort());
  });
  fc.assert(agree, { seed: 4, numRuns: 20 });
  expect(advised(POINTCUTS)).toContain('Service.size: get(s*)');
});
