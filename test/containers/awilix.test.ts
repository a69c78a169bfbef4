import { asClass, asFunction, asValue, createContainer, Lifetime, RESOLVER, type AwilixContainer } from 'awilix';
import { Aspect, Before } from 'heddle';
import { ASPECT, weaveContainer } from 'heddle/awilix';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { failure, recorder } from '../support/index.js';

const { mark, take, log } = recorder();
beforeEach(() => void take());

function weave(container: AwilixContainer, ...aspects: object[]) {
  const weaving = weaveContainer(container, ...aspects);
  onTestFinished(() => weaving.unweave());
  return container;
}

class Repo {
  find() {}
}

@Aspect()
class Audit {
  user: string;
  constructor({ user }: { user: string }) {
    this.user = user;
  }
  @Before('find')
  note() {
    log.push(this.user);
  }
}

const request = (root: AwilixContainer, user: string) => root.createScope().register({ user: asValue(user) });

it('weaves through the cradle, in strict mode, with injectors and disposers', async () => {
  class Service {
    repo: Repo;
    size: number;
    constructor({ repo, size }: Service) {
      [this.repo, this.size] = [repo, size];
    }
    close() {
      this.repo.find();
    }
  }
  const root = weave(createContainer({ strict: true }), mark('a'));
  root.register({
    repo: asClass(Repo).singleton(),
    service: asClass(Service)
      .singleton()
      .inject(() => ({ size: 3 }))
      .disposer((service) => service.close()),
  });
  expect(root.createScope().cradle.service).toBe(root.resolve('service'));
  expect([root.cradle.service.size, Object.keys(root.cradle)]).toEqual([3, ['repo', 'service']]);
  await root.dispose();
  expect(take()).toEqual(['a:close', 'a:find']);
});

it('weaves what build() makes, and runs a factory only when it is resolved', () => {
  let runs = 0;
  const root = createContainer().register({ made: asFunction(() => (runs++, { find() {} })) });
  weave(root, mark('a'));
  for (const each of [root.build(Repo), root.build(asClass(Repo)), root.build(() => new Repo()), root.resolve('made')])
    each.find();
  expect([take().length, runs]).toEqual([4, 1]);
});

it('reaches a singleton, a cradle and a scope from before weaving', () => {
  const root = createContainer().register({ one: asClass(Repo).singleton(), many: asClass(Repo) });
  const [{ cradle }, scope] = [root, root.createScope().register({ own: asClass(Repo) })];
  root.resolve('one');
  weave(root, mark('a'));
  for (const repo of [root.resolve('one'), cradle.many, scope.resolve('many'), scope.resolve('own')]) repo.find();
  expect(take()).toHaveLength(4);
});

it.each<[string, (root: AwilixContainer) => object[]]>([
  ['its registration under ASPECT', (root) => (root.register(ASPECT, asClass(Audit).scoped()), [])],
  ['its registration under a name', (root) => (root.register({ audit: asClass(Audit).scoped() }), [Audit])],
  ['a factory', (root) => (root.register(ASPECT, asFunction((cradle) => new Audit(cradle as any)).scoped()), [])],
  ['RESOLVER', () => [Object.assign(class extends Audit {}, { [RESOLVER]: { lifetime: Lifetime.SCOPED } })]],
])('an aspect is scoped by %s', (_, prepare) => {
  const root = createContainer().register({ repo: asClass(Repo).scoped() });
  weave(root, ...prepare(root));
  for (const repo of ['ann', 'bob'].map((user) => request(root, user).cradle.repo)) repo.find();
  expect(take()).toEqual(['ann', 'bob']);
});

it("checks a cached singleton for each scope, and applies all of a scope's own aspects", () => {
  const root = weave(createContainer().register({ one: asClass(Repo).singleton(), many: asClass(Repo) }));
  root.resolve('one');
  const scope = root
    .createScope()
    .register(ASPECT, asValue(mark('a')))
    .register(ASPECT, asValue(mark('b')));
  expect(failure('ERR_ASPECT', () => scope.cradle.one)).toMatch(/Make Repo scoped/);
  for (const container of [scope, root]) container.resolve('many').find();
  expect(take()).toEqual(['a:find', 'b:find']);
});

it('leaves containers, cradles and unknown names alone, and refuses what is no container', () => {
  const root = weave(createContainer(), mark('a'));
  root.register({
    self: asValue(root),
    all: asFunction((cradle) => cradle),
    lazy: asFunction((cradle) => ({ cradle })).singleton(),
  });
  expect([root.resolve('self'), root.resolve('absent', { allowUnregistered: true })]).toEqual([root, undefined]);
  expect(root.resolve('all')).toBe(root.cradle);
  expect(root.createScope().resolve('lazy').cradle.self).toBe(root);
  expect(() => root.resolve('absent')).toThrow(/Could not resolve 'absent'/);
  expect(take()).toEqual([]);
  expect(failure('ERR_UNWEAVABLE', () => weaveContainer({} as never))).toMatch(/needs an Awilix container/);
});

it("refuses a scope's aspect to a singleton that keeps that scope's cradle", () => {
  const container = weave(createContainer()).register({
    repo: asClass(Repo).scoped(),
    clock: asFunction(() => ({ now: () => 1 })),
    keeper: asFunction((cradle) => (name: string) => cradle[name]).singleton(),
  });
  container.register(ASPECT, asClass(Audit).scoped());
  for (const user of ['ann', 'bob']) {
    const { cradle } = container.createScope().register({ user: asValue(user) });
    cradle.repo.find();
    expect(failure('ERR_ASPECT', () => cradle.keeper('repo'))).toMatch(/singleton "keeper"/);
    expect(cradle.keeper('clock').now()).toBe(1);
  }
  expect(take()).toEqual(['ann', 'bob']);
});
