// Calls that do not go straight through the resolved object's own property.

import { Aspect, Before, Weave, type JoinPoint } from 'heddle';
import { weaveContainer } from 'heddle/tsyringe';
import { instancePerContainerCachingFactory, Lifecycle, predicateAwareClassFactory } from 'tsyringe';
import { describe, expect, it, onTestFinished } from 'vitest';
import { failure, recorder, warningsOf } from '../support/index.js';
import { fresh, needs } from './support.js';

function woven(container: ReturnType<typeof fresh>, ...aspects: any[]) {
  const weaving = weaveContainer(container, ...aspects);
  onTestFinished(() => weaving.unweave());
  return container;
}

describe('a resolved object', () => {
  function setUp() {
    const { mark, take } = recorder();
    class Controller {
      routes: (() => void)[] = [];
      constructor() {
        this.routes.push(this.list.bind(this));
        this.prepare();
      }
      prepare() {}
      list() {}
      other() {}
    }
    const controller = woven(fresh(), mark('guard', '{prepare,list}')).resolve(Controller);
    return { Controller, controller, take };
  }

  it('is advised in what its constructor calls and binds', () => {
    const { controller, take } = setUp();
    controller.routes[0]!();
    expect(take()).toEqual(['guard:prepare', 'guard:list']);
  });

  it('is advised through a Proxy, an heir and a detached method, and one from new is not', () => {
    const { Controller, controller, take } = setUp();
    take();
    const { list } = controller;
    for (const call of [() => new Proxy(controller, {}).list(), () => Object.create(controller).list(), list]) {
      call();
      expect(take()).toEqual(['guard:list']);
    }
    new Controller().list();
    expect(take()).toEqual([]);
  });

  it("has its class's prototype, with every method", () => {
    const { Controller, controller } = setUp();
    expect(Object.getPrototypeOf(controller)).toBe(Controller.prototype);
    expect(Object.getOwnPropertyNames(Controller.prototype)).toEqual(['constructor', 'prepare', 'list', 'other']);
  });
});

it('advises what a singleton was given before its container was woven', () => {
  const { mark, take } = recorder();
  class Store {
    save() {}
  }
  @needs(Store)
  class Service {
    constructor(readonly store: Store) {}
  }
  const container = fresh().registerSingleton(Service);
  container.resolve(Service);
  woven(container, mark('guard', 'save')).resolve(Service).store.save();
  expect(take()).toEqual(['guard:save']);
});

describe("a request's aspect", () => {
  function setUp(lifecycle = Lifecycle.ContainerScoped) {
    const users: string[] = [];
    @Aspect()
    @needs('user')
    class Guard {
      constructor(readonly user: string) {}
      @Before('*Fizz') check(_: JoinPoint) {
        users.push(this.user);
      }
    }
    const root = fresh().register(Guard, Guard, { lifecycle }).registerInstance('user', 'root');
    const request = (user: string) => root.createChildContainer().registerInstance('user', user);
    return { Guard, root, request, users };
  }

  it.each([true, false])('serves super calls and bound methods (given to the container too: %s)', (isGiven) => {
    const { Guard, root, request, users } = setUp();
    @Weave(Guard)
    class Base {
      getFizz() {}
    }
    class Resource extends Base {
      route = this.getFizz.bind(this);
      override getFizz() {
        super.getFizz();
      }
    }
    woven(root, ...(isGiven ? [Guard] : []));
    const [ann, bob] = [request('ann').resolve(Resource), request('bob').resolve(Resource)];
    ann.route();
    bob.getFizz();
    expect(users).toEqual(['ann', 'ann', 'bob', 'bob']);
  });

  it('may be resolution-scoped', () => {
    const { Guard, root, request, users } = setUp(Lifecycle.ResolutionScoped);
    class Resource {
      getFizz() {}
    }
    woven(root, Guard);
    for (const user of ['ann', 'bob']) request(user).resolve(Resource).getFizz();
    expect(users).toEqual(['ann', 'bob']);
  });

  it('is refused on what predicateAwareClassFactory keeps', () => {
    const { Guard, root, request } = setUp();
    class Resource {
      getFizz() {}
    }
    woven(root, Guard).register('resource', { useFactory: predicateAwareClassFactory(() => true, Resource, Resource) });
    failure('ERR_ASPECT', () => ['ann', 'bob'].map((user) => request(user).resolve('resource')));
  });

  it('gets one warning if it is built once and keeps what each request has of its own', async () => {
    const { Guard, root, request } = setUp(Lifecycle.Singleton);
    class Resource {
      getFizz() {}
    }
    woven(root, Guard);
    const warnings = await warningsOf(() => ['ann', 'bob'].map((user) => request(user).resolve(Resource).getFizz()));
    expect(warnings).toEqual([expect.stringContaining('Guard keeps one user permanently')]);
  });
});

it("refuses a request's aspect on a static method, which has no request", () => {
  const users: string[] = [];
  @Aspect()
  class WhoAsks {
    constructor(private user = 'nobody') {}
    @Before('*Fizz*')
    note() {
      users.push(this.user);
    }
  }
  @Weave(WhoAsks)
  class Fizzes {
    static countFizzes() {}
    getFizz() {}
  }
  const root = fresh();
  root.register(WhoAsks, {
    useFactory: instancePerContainerCachingFactory((each) => new WhoAsks(each.resolve('user'))),
  });
  const weaving = weaveContainer(root);
  root.createChildContainer().registerInstance('user', 'ann').resolve(Fizzes).getFizz();
  expect(failure('ERR_ASPECT', () => Fizzes.countFizzes())).toMatch(/!static/);
  weaving.unweave();
  Fizzes.countFizzes();
  expect(users).toEqual(['ann', 'nobody']);
});
