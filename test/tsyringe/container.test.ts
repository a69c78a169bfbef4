import { Aspect, Before, Weave, around, explain, introduce, weave } from 'heddle';
import { ASPECT, weaveContainer } from 'heddle/tsyringe';
import { Lifecycle, container, delay, instanceCachingFactory } from 'tsyringe';
import { describe, expect, it, vi } from 'vitest';
import { failure, isCollected, recorder } from '../support/index.js';
import { fresh, needs } from './support.js';

const service = () =>
  class Service {
    run() {
      return 'ran';
    }
  };

function logging(log: string[], pointcut = 'run') {
  @Aspect()
  class Logging {
    @Before(pointcut) note(jp: any) {
      log.push(jp.signature);
    }
  }
  return Logging;
}

it('takes its hooks off with the last unweave, and refuses what is no container it knows', () => {
  const descriptors = () => Object.getOwnPropertyDescriptors(Object.getPrototypeOf(container));
  const original = descriptors();
  weaveContainer(fresh()).unweave();
  expect(descriptors()).toEqual(original);
  failure('ERR_UNWEAVABLE', () => weaveContainer({} as any));
  const changed = Object.assign(fresh(), { resolveRegistration: undefined });
  expect(failure('ERR_UNWEAVABLE', () => weaveContainer(changed))).toContain('version of tsyringe');
});

describe('what is woven', () => {
  it.each<[string, (c: any, Service: any) => void]>([
    ['a class', (c, Service) => c.register('it', Service)],
    ['a singleton', (c, Service) => c.registerSingleton('it', Service)],
    ['a container-scoped class', (c, Service) => c.register('it', Service, { lifecycle: Lifecycle.ContainerScoped })],
    ['a resolution-scoped class', (c, Service) => c.register('it', Service, { lifecycle: Lifecycle.ResolutionScoped })],
    ['a value', (c, Service) => c.registerInstance('it', new Service())],
    ['a plain object', (c) => c.registerInstance('it', { run() {} })],
    ['a factory', (c, Service) => c.register('it', { useFactory: () => new Service() })],
    [
      'a caching factory',
      (c, Service) => c.register('it', { useFactory: instanceCachingFactory(() => new Service()) }),
    ],
    ['an async factory', (c, Service) => c.register('it', { useFactory: async () => new Service() })],
    ['an alias', (c, Service) => c.register('it', { useToken: Service })],
  ])('%s, once, in the container and in children made earlier and later', async (_, register) => {
    const { log, mark } = recorder();
    const parent = fresh();
    register(parent, service());
    const earlier = parent.createChildContainer();
    weaveContainer(parent, mark('a'));
    for (const each of [earlier, parent, parent.createChildContainer()]) (await each.resolve<any>('it')).run();
    (await parent.resolveAll<any>('it')[0]).run();
    expect(log).toEqual(Array(4).fill('a:run'));
  });

  it('nested dependencies, before their consumer or a callback sees them', () => {
    const { log, mark } = recorder();
    const Service = service();
    @needs(Service, Service)
    class Consumer {
      constructor(
        readonly one: any,
        readonly two: any,
      ) {
        one.run();
      }
    }
    const c = fresh();
    c.register(Service, Service, { lifecycle: Lifecycle.ResolutionScoped });
    c.afterResolution(Service, (_, result: any) => result.run(), { frequency: 'Once' });
    weaveContainer(c, mark('a'));
    const { one, two } = c.resolve(Consumer);
    expect([log, one === two]).toEqual([['a:run', 'a:run'], true]);
  });

  it('the real object, with its fields, and no other instance', () => {
    const { log, mark } = recorder();
    class Vault {
      #secret = 42;
      count = 0;
      arrow = () => {};
      open() {
        return this.#secret;
      }
    }
    const c = fresh();
    weaveContainer(c, mark('a', '* || set(*)'));
    const vault = c.resolve(Vault);
    void [new Vault().open(), fresh().resolve(Vault).open(), vault.arrow(), vault.count++];
    expect([vault.open(), vault.constructor, Object.keys(vault), log]).toEqual([
      42,
      Vault,
      ['count', 'arrow'],
      ['a:arrow', 'a:count', 'a:open'],
    ]);
  });

  it('not aspects, primitives, platform objects or unselected classes', () => {
    const { mark } = recorder();
    const c = fresh();
    weaveContainer(c, mark('a', '!run'));
    for (const value of [
      new Map(),
      new Date(),
      [],
      new URL('http://localhost'),
      console,
      new (logging([]))(),
      new (service())(),
      fresh(),
      7,
      'text',
    ]) {
      const prototype = Object.getPrototypeOf(value);
      c.registerInstance('it', value);
      expect(Object.getPrototypeOf(c.resolve('it'))).toBe(prototype);
      expect(explain(Object(value))).toEqual([]);
    }
  });

  it('a delayed object, once it is needed', () => {
    const { log, mark } = recorder();
    const built = vi.fn();
    @needs(delay(() => B))
    class A {
      constructor(readonly b: any) {}
    }
    @needs(A)
    class B {
      constructor(readonly a: any) {
        built();
      }
      run() {}
    }
    const c = fresh();
    c.register('alias', { useToken: delay(() => B) });
    weaveContainer(c, mark('a'));
    const [a, alias] = [c.resolve(A), c.resolve<any>('alias')];
    expect(built).not.toHaveBeenCalled();
    void [a.b.run(), alias.run()];
    expect(log).toEqual(['a:run', 'a:run']);
  });

  it('by token', () => {
    const { take, mark } = recorder();
    const [c, Service, symbol] = [fresh(), service(), Symbol('api/admin')];
    c.register('api/users', Service)
      .register(symbol, Service)
      .register('other', Service)
      .registerSingleton('one', Service);
    c.register('api/alias', { useToken: 'one' });
    weaveContainer(c, mark('api', 'token(api*)'), mark('class', 'token(Service)'));
    for (const token of ['api/users', symbol, 'other', Service, 'one', 'api/alias']) c.resolve<any>(token).run();
    expect(take()).toEqual(['api:run', 'api:run', 'class:run', 'api:run']);
  });

  it('with introductions and missing methods', () => {
    const c = fresh();
    weaveContainer(
      c,
      introduce('Service', { hello: () => 'hello' }),
      around('missing(find*)', () => 'found'),
    );
    const Service: any = service();
    expect([c.resolve<any>(Service).hello(), c.resolve<any>(Service).findAll(), new Service().hello]).toEqual([
      'hello',
      'found',
      undefined,
    ]);
  });

  it('or else refused, each time: a frozen object, or construction', () => {
    const { mark } = recorder();
    const c = fresh();
    c.registerInstance('it', Object.freeze(new (service())()));
    weaveContainer(c, mark('a', 'run || new(Built)'));
    failure('ERR_UNWEAVABLE', () => c.resolve('it'));
    failure('ERR_UNWEAVABLE', () => c.resolve('it'));
    expect(failure('ERR_UNWEAVABLE', () => c.resolve(class Built {}))).toContain('deep');
  });
});

describe('aspects', () => {
  it.each<[string, (Logging: any) => any]>([
    ['useClass', (Logging) => ({ useClass: Logging })],
    ['useValue', (Logging) => ({ useValue: [new Logging()] })],
    ['useFactory', (Logging) => ({ useFactory: () => new Logging() })],
    ['useToken', (Logging) => ({ useToken: Logging })],
  ])('by %s apply whether registered before, after or late, and outlast reset()', (_, provider) => {
    for (const when of ['before', 'after', 'late']) {
      const [log, c, Service] = [[], fresh(), service()];
      const register = (now: string) => now === when && c.register(ASPECT, provider(logging(log)));
      register('before');
      weaveContainer(c);
      register('after');
      const early = c.resolve(Service);
      register('late');
      early.run();
      c.clearInstances();
      c.reset();
      c.resolve(Service).run();
      expect(log).toEqual(['Service.run', 'Service.run']);
    }
  });

  it('reach the methods of every object that is out already, however many', () => {
    const [log, c, Service] = [[], fresh(), service()];
    weaveContainer(c);
    const objects = Array.from({ length: 1500 }, () => c.createChildContainer().resolve(Service));
    c.register(ASPECT, { useClass: logging(log) });
    for (const object of objects) object.run();
    expect(log).toHaveLength(1500);
  });

  it("form one chain with the class's, run once, use the container's instance, and reach overrides", () => {
    const { log, mark } = recorder();
    @Aspect()
    @needs('label')
    class Labelled {
      constructor(readonly label: string) {}
      @Before('run') note() {
        log.push(this.label);
      }
    }
    @Weave(mark('base'), Labelled)
    class Base {
      run() {}
    }
    class Sub extends Base {
      override run() {}
    }
    const c = fresh().registerInstance('label', 'injected');
    weaveContainer(c, mark('container'), Labelled);
    c.resolve(Base).run();
    weave(c.resolve(Sub), mark('object')).target.run();
    expect(log).toEqual([
      'container:run',
      'injected',
      'base:run',
      'container:run',
      'injected',
      'base:run',
      'object:run',
    ]);
  });

  it('are built once, at the first resolution that needs them', () => {
    const built = vi.fn();
    class Counted extends logging([]) {
      field = built();
    }
    const c = fresh();
    weaveContainer(c, Counted);
    c.resolve(class Other {});
    expect(built).toHaveBeenCalledTimes(0);
    c.createChildContainer().resolve(service());
    c.resolve(service());
    expect(built).toHaveBeenCalledTimes(1);
  });

  it('that cannot be built or understood fail the resolution or the registration', () => {
    @needs('absent')
    class Needy extends logging([]) {}
    const c = fresh();
    weaveContainer(c, Needy);
    expect(failure('ERR_ASPECT', () => c.resolve(service()))).toContain('absent');
    failure('ERR_ASPECT', () => c.register(ASPECT, { useClass: service() }));
    expect(c.isRegistered(ASPECT)).toBe(false);
  });

  it('that select their own dependency resolve, and warn once', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const Service = service();
    @needs(Service)
    class Needy extends logging([]) {}
    const c = fresh().registerSingleton(Service);
    weaveContainer(c, Needy);
    expect([c.resolve(Service).run(), c.resolve(Service).run()]).toEqual(['ran', 'ran']);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('&& !within(Service)'), 'HeddleWarning']]);
    warn.mockRestore();
  });

  it('that never matched are reported', () => {
    const { mark } = recorder();
    const c = fresh().registerInstance(ASPECT, mark('spare', 'spare'));
    const weaving = weaveContainer(c, mark('needed', 'run', { required: true }));
    failure('ERR_NO_MATCH', () => weaving.verify());
    c.createChildContainer().resolve(service());
    weaving.verify();
    expect(weaving.unmatched().map(({ name }) => name)).toEqual(['spare']);
  });
});

it('unweaves the objects that it has resolved', () => {
  const { log, mark } = recorder();
  const arrow = () => {};
  class Service extends service() {
    arrow = arrow;
  }
  const c = fresh().registerInstance(ASPECT, mark('registered'));
  const [first, second] = [weaveContainer(c, mark('first')), weaveContainer(c, mark('second'))];
  const object = c.createChildContainer().resolve(Service);
  first.unweave();
  object.run();
  second.unweave();
  void [object.run(), c.resolve(Service).run()];
  expect([log, object.arrow, Object.getPrototypeOf(object)]).toEqual([
    ['registered:run', 'second:run'],
    arrow,
    Service.prototype,
  ]);
});

it('keeps no class, object or container alive', async () => {
  const c = fresh();
  c.register(ASPECT, { useClass: logging([]) }, { lifecycle: Lifecycle.ContainerScoped });
  weaveContainer(c);
  const { kept, references } = (() => {
    const [child, Service] = [c.createChildContainer(), service()];
    return {
      kept: child.resolve(service()),
      references: [child, Service, child.register('it', Service).resolve<object>('it')].map(
        (each) => new WeakRef(each),
      ),
    };
  })();
  for (const reference of references) expect(await isCollected(reference)).toBe(true);
  expect(kept.run()).toBe('ran');
});
