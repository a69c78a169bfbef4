import { Aspect, Before } from 'heddle';
import { ASPECT, weaveContainer } from 'heddle/tsyringe';
import { Lifecycle, delay, instanceCachingFactory, instancePerContainerCachingFactory } from 'tsyringe';
import { describe, expect, it } from 'vitest';
import { failure, recorder } from '../support/index.js';
import { fresh, needs } from './support.js';

const SCOPED = { lifecycle: Lifecycle.ContainerScoped };

const WAYS: [string, (root: any, Audit: any) => unknown, ((child: any, Audit: any) => unknown)?][] = [
  ['a container-scoped ASPECT', (root, Audit) => root.register(ASPECT, Audit, SCOPED)],
  ['a container-scoped class', (root, Audit) => weaveContainer(root.register(Audit, Audit, SCOPED), Audit)],
  [
    'a per-container factory',
    (root, Audit) => root.register(ASPECT, { useFactory: instancePerContainerCachingFactory((c) => c.resolve(Audit)) }),
  ],
  ["each child's ASPECT", () => {}, (child, Audit) => child.register(ASPECT, Audit)],
  [
    "each child's instance",
    () => {},
    (child, Audit) => child.registerInstance(ASPECT, new Audit(child.resolve('user'))),
  ],
  ['weaving each child', () => {}, (child, Audit) => weaveContainer(child, Audit)],
];

describe.each(WAYS)('with %s', (_, atRoot, atChild) => {
  function application() {
    const log: string[] = [];
    @Aspect()
    @needs('user')
    class Audit {
      constructor(readonly user: string) {}
      @Before('run*') note() {
        log.push(this.user);
      }
    }
    class Service {
      run() {}
    }
    const root = fresh().registerInstance('user', 'nobody');
    const earlier = root.createChildContainer();
    weaveContainer(root);
    atRoot(root, Audit);
    const request = (user: string, child = root.createChildContainer()) => {
      child.registerInstance('user', user);
      atChild?.(child, Audit);
      return child;
    };
    return { log, root, earlier, request, Service };
  }

  it("each request's objects get that request's aspect, however they are called", () => {
    const { log, request, earlier, Service } = application();
    class Handler extends Service {
      runArrow = () => {};
    }
    @needs(delay(() => Service))
    class Lazy {
      constructor(readonly service: any) {}
    }
    const [ann, bob] = [request('ann'), request('bob', earlier)];
    const [forAnn, { runArrow }, lazy] = [ann.resolve(Service), bob.resolve(Handler), ann.resolve(Lazy)];
    void [bob.resolve(Service).run(), forAnn.run(), runArrow(), lazy.service.run()];
    expect(log).toEqual(['bob', 'ann', 'bob', 'ann']);
  });

  it.each<[string, (root: any, Service: any) => unknown]>([
    ['singleton', (root, Service) => root.registerSingleton('it', Service)],
    ['value', (root, Service) => root.registerInstance('it', new Service())],
    [
      'caching factory',
      (root, Service) => root.register('it', { useFactory: instanceCachingFactory(() => new Service()) }),
    ],
  ])("the parent's %s is refused, with the ways out", (_, register) => {
    const { root, request, Service } = application();
    register(root, Service);
    @needs('it')
    class Consumer {}
    expect(failure('ERR_ASPECT', () => request('ann').resolve('it'))).toMatch(
      /Service\.run.*container-scoped.*!within\(Service\)/s,
    );
    failure('ERR_ASPECT', () => request('bob').resolve(Consumer));
  });

  it.each([true, false])('what a singleton holds is refused (built by the parent: %s)', (byParent) => {
    const { root, request, Service } = application();
    @needs(Service)
    class Facade {}
    root.registerSingleton(Facade);
    if (byParent) root.resolve(Facade);
    failure('ERR_ASPECT', () => request('ann').resolve(Facade));
  });

  it("another request's object is refused, and an unselected singleton is shared", () => {
    const { root, request, Service } = application();
    let cached: unknown;
    root.register('it', { useFactory: () => (cached ??= new Service()) });
    root.registerSingleton('clock', class {});
    request('ann').resolve('it');
    failure('ERR_ASPECT', () => request('bob').resolve('it'));
    expect(request('ann').resolve('clock')).toBe(request('bob').resolve('clock'));
  });

  it('a shared object that is delayed is refused when it is forced', () => {
    const { root, request, Service } = application();
    @needs(delay(() => Service))
    class Facade {
      constructor(readonly service: any) {}
    }
    const facade = request('ann', root.registerSingleton(Facade).createChildContainer()).resolve(Facade);
    failure('ERR_ASPECT', () => facade.service.run());
  });
});

it("nests a child's aspects inside its parent's, and keeps them from the parent and siblings", () => {
  const { take, mark } = recorder();
  class Service {
    run() {}
  }
  const parent = fresh();
  const child = parent.createChildContainer().registerInstance(ASPECT, mark('child'));
  weaveContainer(parent, mark('parent'));
  for (const each of [child, parent, parent.createChildContainer()]) each.resolve(Service).run();
  expect(take()).toEqual(['parent:run', 'child:run', 'parent:run', 'parent:run']);
});

it("refuses a child's late aspect that selects a singleton which it has handed out", () => {
  const parent = fresh().registerInstance('it', { run() {} });
  weaveContainer(parent);
  const child = parent.createChildContainer();
  child.resolve('it');
  failure('ERR_ASPECT', () => child.registerInstance(ASPECT, recorder().mark('late')));
});

it("fails closed when a request's method is called without its object", () => {
  @Aspect()
  class Audit {
    @Before('run') note() {}
  }
  const root = fresh().register(ASPECT, Audit, SCOPED);
  weaveContainer(root);
  const { run } = root.createChildContainer().resolve(
    class {
      run() {}
    },
  );
  expect(failure('ERR_ASPECT', run)).toContain('bind');
});
