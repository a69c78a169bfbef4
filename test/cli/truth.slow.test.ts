// Each program calls its members and prints the advice that ran. The command, which calls none, must say the same.

import { describe, expect, it } from 'vitest';
import { tool } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';
import { adviceByMember, application, headlines } from './support.js';

const TRACE = `
import { before } from 'heddle';
let ran: string[] = [];
export const note = (name: string) => void ran.push(name);
export const traced = (name: string, pointcut?: string, order = 0) => before(pointcut, () => note(name), { name, order });
export function observe(calls: Record<string, () => unknown>) {
  const seen = Object.entries(calls).map(([label, call]) => ((ran = []), call(), [label, ran]));
  console.log(JSON.stringify(Object.fromEntries(seen)));
}`;

/** The programs' types are not checked, so those of the DOM and of Node would be read for nothing. */
const OPTIONS = { outDir: 'out', lib: ['ES2022'], types: [] };

async function compare(app: ReturnType<typeof application>, flags: string[] = [], warnedOf: string[] = []) {
  expect(await app.node([tool('typescript/bin/tsc'), '--noCheck'])).toMatchObject({ status: 0 });
  const [real, explained] = await Promise.all([app.node([...flags, 'out/calls.js']), app.json(['explain', 'app.ts'])]);
  expect(
    real.stderr
      .split('\n')
      .flatMap((line) => (/^\(Use|^$/.test(line) ? [] : (/selects (\S+),/.exec(line)?.[1] ?? line))),
  ).toEqual(warnedOf);
  expect(adviceByMember(explained)).toMatchObject(JSON.parse(real.stdout));
  return { explained, ran: JSON.parse(real.stdout) };
}

describe.each(['legacy', 'standard'] as const)('with %s decorators', (convention) => {
  it('explains classes that are woven in place, and finds what their pointcuts do not reach', async () => {
    const app = application({
      'tsconfig.json': tsconfig(convention, OPTIONS),
      'trace.ts': TRACE,
      'app.ts': `import { Advise, advise, Aspect, Before, Weave, weave, weaver } from 'heddle';
        import { note, traced } from './trace.js';
        @Aspect()
        class Guard {
          @Before('*Fizz*') check() { note('Guard.check'); }
        }
        weaver.use(traced('outer', 'Plain.getFizz', -1));

        @Weave(Guard)
        class Plain {
          @Advise(traced('inner')) getFizz() {}
          listFizzes() {}
          other() {}
          arrowFizz = () => {};
          constructor() { this.listFizzes = this.listFizzes.bind(this); }
          static findFizz() {}
        }
        class Undecorated extends Plain { override getFizz() {} }
        @Weave()
        class Decorated extends Plain { override getFizz() {} }

        @Weave({ aspects: [Guard, traced('write', 'set(count)'), traced('build', 'new(Sub)')], deep: true })
        abstract class Deep { baseFizz = async () => {}; count = 0; }
        class Sub extends Deep { ownFizz() {} lateFizz = () => {}; static makeFizz() {} }
        function lazily() { return class Lazy extends Deep { lazyFizz() {} }; }

        const api = { sendFizz() {}, idle() {} };
        weave(api, Guard);
        const safe = advise(() => {}, traced('wrapped'));
        export const hidden = () => ({ Plain, Undecorated, Decorated, Sub, lazily, api, safe });`,
      'calls.ts': `import { hidden } from './app.js';
        import { observe } from './trace.js';
        const { Plain, Undecorated, Decorated, Sub, lazily, api, safe } = hidden();
        let sub: InstanceType<typeof Sub>;
        observe({
          'static Sub.makeFizz': () => Sub.makeFizz(),
          'Sub.constructor': () => (sub = new Sub()),
          'Sub.ownFizz': () => sub.ownFizz(),
          'Sub.baseFizz': () => sub.baseFizz(),
          'Sub.lateFizz': () => sub.lateFizz(),
          'set Sub.count': () => (sub.count = 1),
          'Plain.getFizz': () => new Plain().getFizz(),
          'Plain.listFizzes': () => new Plain().listFizzes(),
          'Plain.other': () => new Plain().other(),
          'Plain.arrowFizz': () => new Plain().arrowFizz(),
          'static Plain.findFizz': () => Plain.findFizz(),
          'Undecorated.getFizz': () => new Undecorated().getFizz(),
          'Undecorated.listFizzes': () => new Undecorated().listFizzes(),
          'Decorated.getFizz': () => new Decorated().getFizz(),
          'Lazy.lazyFizz': () => new (lazily())().lazyFizz(),
          'api.sendFizz': () => api.sendFizz(),
          'api.idle': () => api.idle(),
          'function safe': () => safe(),
        });`,
    });
    const gaps = ['Plain.arrowFizz', 'Decorated.arrowFizz', 'Sub.lateFizz', 'Sub.makeFizz'];
    const { explained, ran } = await compare(app, [], gaps);
    expect(ran).toMatchObject({ 'Plain.getFizz': ['outer', 'Guard.check', 'inner'], 'Lazy.lazyFizz': ['Guard.check'] });
    const plain = explained.targets.find(({ name }) => name === 'Plain')!;
    expect(plain).toMatchObject({ file: 'app.ts', line: 10 });
    expect(plain.members.find(({ name }) => name === 'getFizz')!.advice).toMatchObject([
      { wovenBy: 'weaver', order: -1, declaredAt: 'trace.ts:5' },
      { wovenBy: 'class', aspect: 'Guard', pointcut: '*Fizz*', declaredAt: 'app.ts:5' },
      { wovenBy: 'member' },
    ]);

    // What tsc made of it has the same findings as its source would.
    const { status, findings } = await app.json(['check', 'out/app.js']);
    expect(status).toBe(1);
    expect(headlines(findings)).toEqual(
      [
        'Guard.check selects Decorated.arrowFizz',
        'Guard.check selects Plain.arrowFizz',
        'Guard.check selects Sub.lateFizz',
        'Guard.check selects Undecorated.arrowFizz',
        'Guard.check selects Undecorated.getFizz',
        'Guard.check selects static Sub.makeFizz',
        'outer selects Undecorated.getFizz',
      ].map((start) => `unreached: ${start}, but does not run there.`),
    );
  });
});

it('explains what a container would resolve, and constructs none of it', async () => {
  const app = application({
    'tsconfig.json': tsconfig('legacy', OPTIONS),
    'trace.ts': TRACE,
    'types.ts': 'export interface Options { verbose: boolean }',
    'app.ts': `import 'reflect-metadata';
      import { Aspect, Before, Weave } from 'heddle';
      import { ASPECT, weaveContainer } from 'heddle/tsyringe';
      import { container, injectable, singleton } from 'tsyringe';
      import { note, traced } from './trace.js';
      import { Options } from './types.js';
      export { Options } from './types.js';
      const built = (name: string) => process.argv[1]!.endsWith('calls.js') || console.log('built ' + name);

      @injectable() class Clock {}
      @injectable() class Early { constructor(readonly clock: Clock) {} }
      @Aspect() @injectable()
      class Guard { @Before('*Fizz* && !static(*)') check() { note('Guard.check'); } }
      @singleton() export class Store { constructor() { built('Store'); } saveFizz() {} }
      @Weave(traced('base', 'get*')) class Base { getName() {} }
      @injectable()
      export class Resource extends Base {
        constructor(store: Store) { super(); built('Resource'); }
        getFizz(options?: Options) {}
        arrowFizz = () => {};
      }
      class Mailer { constructor() { built('Mailer'); } send() {} }
      class Made { makeFizz() {} }
      export class Outside { outsideFizz() {} }

      export const app = container;
      app.register(ASPECT, { useClass: Guard });
      app.register('smtp', { useClass: Mailer });
      app.register('mail', { useToken: 'smtp' });
      app.register('made', { useFactory: () => new Made() });
      app.register('settings', { useValue: { readFizz() {} } });
      weaveContainer(app, traced('post', 'token(smtp)'));
      // This needs design:paramtypes.
      app.resolve(Early);`,
    'calls.ts': `import { app, Outside, Resource, Store } from './app.js';
      import { observe } from './trace.js';
      observe({
        'Store.saveFizz': () => app.resolve(Store).saveFizz(),
        'Resource.getFizz': () => app.resolve(Resource).getFizz(),
        'Resource.getName': () => app.resolve(Resource).getName(),
        'Resource.arrowFizz': () => app.resolve(Resource).arrowFizz(),
        'Mailer.send': () => app.resolve<any>('mail').send(),
        'Made.makeFizz': () => app.resolve<any>('made').makeFizz(),
        'settings.readFizz': () => app.resolve<any>('settings').readFizz(),
        'Outside.outsideFizz': () => new Outside().outsideFizz(),
      });`,
  });
  const { explained, ran } = await compare(app);
  expect(ran).toMatchObject({ 'Resource.getFizz': ['Guard.check', 'base'], 'Mailer.send': ['post'] });
  expect(explained.stderr).toBe('');
  expect(explained.targets.find(({ name }) => name === 'Store')!.via).toBe('container app');
});

it('explains what the source transform weaves, and finds what weave.include leaves out', async () => {
  const app = application({
    'tsconfig.json': tsconfig('standard', OPTIONS),
    'trace.ts': TRACE,
    'aspects.ts': `import { traced } from './trace.js';
      export const secret = traced('secret', 'Vault.#open');
      export const parsing = traced('parsing', 'function(parse*)');
      export const fizz = traced('fizz', '*Fizz*');`,
    'heddle.config.yaml': `
      aspects: [{ use: ./aspects.js#secret }, { use: ./aspects.js#parsing }, { use: ./aspects.js#fizz }]
      weave: { include: ['lib/**'] }`.replace(/^ +/gm, ''),
    'lib/vault.ts': `class Vault { #open() {} peek() { this.#open(); } arrowFizz = () => {}; static makeFizz() {} }
      Object.freeze(Vault.prototype);
      function parseKey() {}
      export const lib = { Vault, parse: () => parseKey(), later: () => class Later { laterFizz() {} } };`,
    'app.ts': `export { lib } from './lib/vault.js';
      export class Outside { getFizz() {} }
      export function parseFlag() {}`,
    'calls.ts': `import { lib, Outside } from './app.js';
      import { observe } from './trace.js';
      observe({
        'Vault.#open': () => new lib.Vault().peek(),
        'Vault.arrowFizz': () => new lib.Vault().arrowFizz(),
        'static Vault.makeFizz': () => lib.Vault.makeFizz(),
        'Later.laterFizz': () => new (lib.later())().laterFizz(),
        'function parseKey': () => lib.parse(),
        'Outside.getFizz': () => new Outside().getFizz(),
      });`,
  });
  app.write('out/heddle.config.yaml', app.read('heddle.config.yaml'));
  app.write('out/start.js', "process.env.HEDDLE_CONFIG = 'out/heddle.config.yaml'; await import('heddle/register');");
  const { ran } = await compare(app, ['--import', './out/start.js']);
  expect(ran).toMatchObject({
    'Vault.#open': ['secret'],
    'function parseKey': ['parsing'],
    'Vault.arrowFizz': ['fizz'],
  });
  expect(headlines((await app.json(['check', 'app.ts'])).findings)).toEqual([
    'unwoven: fizz selects Outside.getFizz, but does not run there.',
    'unwoven: parsing selects function parseFlag, but does not run there.',
  ]);
});
