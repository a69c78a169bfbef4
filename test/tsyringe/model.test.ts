import fc from 'fast-check';
import { Aspect, Before, Weave, Weaver, before, weave } from 'heddle';
import { ASPECT, weaveContainer } from 'heddle/tsyringe';
import { Lifecycle } from 'tsyringe';
import { expect, it, vi } from 'vitest';
import { fresh, needs } from './support.js';

/** Two methods, an arrow-function field and a getter. */
const NAMES = ['a', 'b', 'arrow', 'size'];
const names = fc.subarray(NAMES, { minLength: 1 });
const pick = fc.nat(20);
const step = fc.oneof(
  fc.record({ construct: pick }),
  fc.record({ resolve: pick, from: pick }),
  fc.record({ resolve: pick, from: pick }),
  fc.record({ childOf: pick }),
  fc.record({ register: names, in: pick, asClass: fc.boolean() }),
  fc.record({ use: names }),
  fc.record({ weaveObject: pick, names }),
  fc.record({ weaveContainer: names }),
  fc.record({ unweave: pick }),
);
const program = fc.record({
  deep: fc.boolean(),
  scoped: fc.subarray(NAMES),
  subclasses: fc.array(fc.record({ parent: pick, overrides: fc.subarray(['a', 'b', 'size']) }), { maxLength: 3 }),
  steps: fc.array(step, { minLength: 4, maxLength: 16 }),
});

const pointcutFor = (chosen: string[]) => chosen.map((name) => (name === 'size' ? 'get(size)' : `/^${name}$/`));
const at = <Item>(items: Item[], index: number) => items[index % items.length]!;

it('containers, deep, arrow fields and accessors run the advice that a model predicts, and leave nothing behind', () => {
  using _quiet = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  fc.assert(
    fc.property(program, ({ deep, scoped, subclasses, steps }) => {
      const log: string[] = [];
      const weaver = new Weaver();
      @Weave({ deep, weaver })
      class Base {
        arrow = () => log.push('body');
        a() {
          log.push('body');
        }
        b() {
          log.push('body');
        }
        get size() {
          return log.push('body');
        }
      }
      const classes: { type: any; overridden: string[] }[] = [{ type: Base, overridden: [] }];
      for (const { parent, overrides } of subclasses) {
        const base = at(classes, parent);
        const type = class extends base.type {};
        for (const name of overrides) {
          const body = { [name === 'size' ? 'get' : 'value']: () => log.push('body') };
          Object.defineProperty(type.prototype, name, { ...body, configurable: true });
        }
        classes.push({ type, overridden: [...base.overridden, ...overrides] });
      }
      const snapshot = () => classes.map(({ type }) => Object.getOwnPropertyDescriptors(type.prototype));
      const original = snapshot();

      /** Each advice in the order of nesting: by rank, then by the container's depth, then as it was given. */
      let live: { label: string; names: string[]; place: number[]; owner?: unknown; unweave?(): void }[] = [];
      let count = 0;
      const give = (chosen: string[], place: number[], owner: unknown, apply: (advice: any, label: string) => any) => {
        const label = `advice ${count++}`;
        const weaving = apply(
          before(pointcutFor(chosen), () => void log.push(label)),
          label,
        );
        live.push({ label, names: chosen, place, owner, unweave: weaving?.unweave });
      };
      const aspectClass = (chosen: string[], label: string) => {
        @Aspect()
        @needs('user')
        class Recorder {
          constructor(readonly user: string) {}
          @Before(pointcutFor(chosen)) note() {
            log.push(label || this.user);
          }
        }
        return Recorder;
      };

      const root = fresh().registerInstance('user', 'user 0');
      const containers = [{ container: root, user: 'user 0', family: [root] }];
      if (scoped.length > 0) root.register(ASPECT, aspectClass(scoped, ''), { lifecycle: Lifecycle.ContainerScoped });
      const rootWeaving = weaveContainer(root);
      const objects: { object: any; overridden: string[]; home?: (typeof containers)[number] }[] = [];

      const predict = ({ object, overridden, home }: (typeof objects)[number], name: string) => {
        const isClassReached = deep || home || (name !== 'arrow' && !overridden.includes(name));
        const perRequest = home ? [{ label: home.user, names: scoped, place: [1, 1], owner: root }] : [];
        return [...perRequest, ...live]
          .filter((each) => each.names.includes(name))
          .filter(({ owner }) => (owner ? owner === object || home?.family.includes(owner as any) : isClassReached))
          .sort((x, y) => x.place[0]! - y.place[0]! || x.place[1]! - y.place[1]!)
          .map(({ label }) => label);
      };
      const use = (object: any, name: string) => (name === 'size' ? object.size : object[name]());

      for (const next of steps) {
        if ('construct' in next) {
          const { type, overridden } = at(classes, next.construct);
          objects.push({ object: new type(), overridden });
        } else if ('resolve' in next) {
          const [{ type, overridden }, home] = [at(classes, next.resolve), at(containers, next.from)];
          objects.push({ object: home.container.resolve(type), overridden, home });
        } else if ('childOf' in next) {
          const [parent, user] = [at(containers, next.childOf), `user ${containers.length}`];
          const container = parent.container.createChildContainer().registerInstance('user', user);
          containers.push({ container, user, family: [...parent.family, container] });
        } else if ('register' in next) {
          const { container, family } = at(containers, next.in);
          give(next.register, [1, family.length], container, (advice, label) => {
            container.register(
              ASPECT,
              next.asClass ? aspectClass(next.register, label) : ({ useValue: advice } as any),
            );
          });
        } else if ('use' in next) give(next.use, [0, 0], undefined, (advice) => weaver.use(advice));
        else if ('weaveContainer' in next)
          give(next.weaveContainer, [1, 1], root, (each) => weaveContainer(root, each));
        else if ('weaveObject' in next && objects.length > 0) {
          const { object } = at(objects, next.weaveObject);
          give(next.names, [2, 0], object, (advice) => weave(object, advice));
        } else if ('unweave' in next && live.length > 0) {
          const gone = at(live, next.unweave);
          gone.unweave?.();
          if (gone.unweave) live = live.filter((each) => each !== gone);
        }
        for (const each of objects) {
          for (const name of NAMES) {
            use(each.object, name);
            expect([name, ...log.splice(0)]).toEqual([name, ...predict(each, name), 'body']);
          }
        }
      }

      for (const { unweave } of live) unweave?.();
      rootWeaving.unweave();
      for (const { object } of objects) for (const name of NAMES) use(object, name);
      expect(log.filter((line) => line !== 'body')).toEqual([]);
      for (const { object } of objects) expect(Object.getOwnPropertyNames(object)).toEqual(['arrow']);
      expect(snapshot()).toEqual(original);
    }),
    { seed: 11, numRuns: 250 },
  );
});
