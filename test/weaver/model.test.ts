import fc from 'fast-check';
import { before, weave } from 'heddle';
import { expect, it } from 'vitest';

const NAMES = ['a', 'b', 'c'];
const subset = fc.subarray(NAMES, { minLength: 1 });
const step = fc.oneof(
  fc.record({ target: fc.nat(7), advice: fc.nat(3) }),
  fc.record({ target: fc.nat(7), advice: fc.nat(3) }),
  fc.record({ unweave: fc.nat(20) }),
);

it('any sequence of weaves and unweaves runs the advice that a model predicts, and leaves nothing behind', () => {
  const classes = fc.array(fc.record({ parent: fc.nat(3), overrides: fc.subarray(NAMES) }), {
    minLength: 3,
    maxLength: 3,
  });
  const advices = fc.array(fc.record({ names: subset, order: fc.integer({ min: -1, max: 1 }) }), {
    minLength: 4,
    maxLength: 4,
  });

  fc.assert(
    fc.property(classes, advices, fc.array(step, { maxLength: 14 }), (subclasses, specs, steps) => {
      const log: string[] = [];
      // Nodes 0 to 3 are classes, and 4 to 7 an instance of each.
      const nodes: { parent?: number; declares: string[]; target: any }[] = [];
      for (const [index, { parent, overrides }] of [{ parent: 0, overrides: NAMES }, ...subclasses].entries()) {
        const target = index === 0 ? class {} : class extends nodes[parent % index]!.target {};
        for (const name of overrides) {
          const value = () => log.push(`body ${index}`);
          Object.defineProperty(target.prototype, name, { value, writable: true, configurable: true });
        }
        nodes.push({ parent: index === 0 ? undefined : parent % index, declares: overrides, target });
      }
      for (const parent of [0, 1, 2, 3]) nodes.push({ parent, declares: [], target: new nodes[parent]!.target() });
      const snapshot = () => nodes.map(({ target }) => Object.getOwnPropertyDescriptors(target.prototype ?? target));
      const original = snapshot();
      const advice = specs.map(({ names, order }, id) => before(names, () => void log.push(`advice ${id}`), { order }));
      let live: { target: number; advice: number; unweave(): void }[] = [];

      const predict = (instance: number, name: string) => {
        const path = [instance];
        while (!nodes[path[0]!]!.declares.includes(name)) path.unshift(nodes[path[0]!]!.parent!);
        const ids = path.flatMap((node) => live.filter(({ target }) => target === node).map((woven) => woven.advice));
        const chain = ids
          .filter((id) => specs[id]!.names.includes(name))
          .sort((x, y) => specs[x]!.order - specs[y]!.order);
        return [...[...new Set(chain)].map((id) => `advice ${id}`), `body ${path[0]}`];
      };

      for (const next of steps) {
        if ('target' in next)
          live.push({ ...next, unweave: weave(nodes[next.target]!.target, advice[next.advice]!).unweave });
        else if (live.length > 0) {
          const gone = live[next.unweave % live.length]!;
          gone.unweave();
          live = live.filter((woven) => woven !== gone);
        }
        for (const instance of [4, 5, 6, 7]) {
          for (const name of NAMES) {
            nodes[instance]!.target[name]();
            expect(log.splice(0)).toEqual(predict(instance, name));
          }
        }
      }
      for (const woven of live) woven.unweave();
      expect(snapshot()).toEqual(original);
    }),
    { seed: 4, numRuns: 300 },
  );
});
