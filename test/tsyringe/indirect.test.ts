import { Aspect, Before, Weave, Weaver, before, introduce } from 'heddle';
import { ASPECT, weaveContainer } from 'heddle/tsyringe';
import { Lifecycle, delay, instanceCachingFactory } from 'tsyringe';
import { describe, expect, it } from 'vitest';
import { isCollected, recorder, tick } from '../support/index.js';
import { fresh, needs } from './support.js';

const SCOPED = { lifecycle: Lifecycle.ContainerScoped };

const refused = (work: () => unknown) => expect((async () => work())()).rejects.toMatchObject({ code: 'ERR_ASPECT' });

function application() {
  const users: string[] = [];
  @Aspect()
  @needs('user')
  class Audit {
    constructor(readonly user: string) {}
    @Before('save') note() {
      users.push(this.user);
    }
  }
  class Repo {
    save() {}
  }
  const root = fresh().registerInstance('user', 'nobody');
  const request = (user: string) => root.createChildContainer().registerInstance('user', user);
  return { users, Audit, Repo, root, request };
}

describe('a request never gets another user, or none, through', () => {
  it('an async singleton factory that resolves after an await', () => {
    const { Audit, Repo, root, request } = application();
    weaveContainer(root.register(ASPECT, Audit, SCOPED));
    const useFactory = instanceCachingFactory(async (c) => (await tick(), { repo: c.resolve(Repo) }));
    root.register('service', { useFactory });
    return refused(async () => {
      for (const user of ['reader', 'writer']) (await request(user).resolve<any>('service')).repo.save();
    });
  });

  it('a value that holds a resolved object', () => {
    const { Audit, Repo, root, request } = application();
    weaveContainer(root.register(ASPECT, Audit, SCOPED));
    root.registerInstance('service', { repo: root.resolve(Repo) });
    return refused(() => request('reader').resolve<any>('service').repo.save());
  });

  it('a singleton that holds a delay() not yet forced', () => {
    const { Audit, Repo, root, request } = application();
    @needs(delay(() => Repo))
    class Service {
      constructor(readonly repo: any) {}
    }
    weaveContainer(root.registerSingleton(Service));
    root.resolve(Service);
    return refused(() => request('reader').register(ASPECT, Audit).resolve(Service).repo.save());
  });

  it('a singleton that is registered as a delay()', () => {
    const { Audit, Repo, root, request } = application();
    weaveContainer(root.register('repo', { useClass: delay(() => Repo) }, { lifecycle: Lifecycle.Singleton }));
    root.resolve<any>('repo').save();
    return refused(() => request('reader').register(ASPECT, Audit).resolve<any>('repo').save());
  });

  it('a factory that resolves a container-scoped aspect', () => {
    const { users, Audit, Repo, root, request } = application();
    weaveContainer(root.register(Audit, Audit, SCOPED).register(ASPECT, { useFactory: (c) => c.resolve(Audit) }));
    request('reader').resolve(Repo).save();
    expect(users).toEqual(['reader']);
  });

  it("a singleton that holds an async factory's promise", () => {
    const { Audit, Repo, root, request } = application();
    @needs('repo')
    class Service {
      constructor(readonly repo: any) {}
    }
    weaveContainer(root.registerSingleton(Service).register('repo', { useFactory: async () => new Repo() }));
    return refused(async () => {
      await root.resolve(Service).repo;
      (await request('reader').register(ASPECT, Audit).resolve(Service).repo).save();
    });
  });

  it('a container-scoped aspect registered after a child took a singleton', () => {
    const { Audit, Repo, root, request } = application();
    weaveContainer(root.registerSingleton(Repo));
    request('reader').resolve(Repo);
    return refused(() => root.register(ASPECT, Audit, SCOPED));
  });
});

describe('late advice', () => {
  it('from a weaver reaches a subclass that was resolved before', () => {
    const { mark, take } = recorder();
    const weaver = new Weaver();
    @Weave({ weaver })
    class Base {}
    class Sub extends Base {
      getFizz() {}
    }
    const container = fresh().registerSingleton(Sub);
    weaveContainer(container);
    container.resolve(Sub);
    weaver.use(mark('auth', '*Fizz*', { required: true }));
    weaver.verify();
    container.resolve(Sub).getFizz();
    expect(take()).toEqual(['auth:getFizz']);
  });

  it('registered on an unwoven parent reaches what its woven child has resolved', () => {
    const { mark, take } = recorder();
    const { Repo, root } = application();
    const child = root.createChildContainer();
    weaveContainer(child);
    const repo = child.resolve(Repo);
    root.registerInstance(ASPECT, mark('auth', 'save'));
    repo.save();
    expect(take()).toEqual(['auth:save']);
  });
});

describe("a child's ASPECT class", () => {
  it('still applies once the root is unweaved and woven again', () => {
    const { users, Audit, Repo, root, request } = application();
    const first = weaveContainer(root);
    const child = request('reader').register(ASPECT, Audit);
    first.unweave();
    weaveContainer(root);
    child.resolve(Repo).save();
    expect(users).toEqual(['reader']);
  });

  it('still applies to a woven child once the root is unweaved', () => {
    const { users, Audit, Repo, root, request } = application();
    const first = weaveContainer(root);
    const child = request('reader').register(ASPECT, Audit);
    weaveContainer(child);
    first.unweave();
    child.resolve(Repo).save();
    expect(users).toEqual(['reader']);
  });
});

describe('on a tie, the ASPECT registered first is further out', () => {
  it('an instance, then a class, in a child', () => {
    const { users, Audit, Repo, root, request } = application();
    weaveContainer(root);
    const first = before('save', () => void users.push('first'));
    request('second').registerInstance(ASPECT, first).register(ASPECT, Audit).resolve(Repo).save();
    expect(users).toEqual(['first', 'second']);
  });

  it('a factory, then a class', () => {
    const { users, Audit, Repo, root } = application();
    root.register(ASPECT, { useFactory: () => before('save', () => void users.push('first')) });
    weaveContainer(root.register(ASPECT, Audit));
    root.resolve(Repo).save();
    expect(users).toEqual(['first', 'nobody']);
  });
});

describe('a container weaves', () => {
  it('a bound method by its parameter names', () => {
    const { mark, take } = recorder();
    class Resource {
      constructor() {
        this.getFizz = this.getFizz.bind(this);
      }
      getFizz(_credential: string) {}
    }
    const container = fresh();
    const weaving = weaveContainer(container, mark('auth', 'args(_credential, ..)', { required: true }));
    container.resolve(Resource).getFizz('');
    weaving.verify();
    expect(take()).toEqual(['auth:getFizz']);
  });

  it('by metadata that a decorator above a deep @Weave has set', () => {
    const { mark, take } = recorder();
    const Secured = (type: any, _?: unknown) => void Reflect.defineMetadata('secured', true, type);
    @Secured
    @Weave()
    class Plain {
      plain() {}
    }
    @Secured
    @Weave({ deep: true })
    class Deep {
      deep() {}
    }
    const container = fresh();
    weaveContainer(container, mark('auth', 'metadata(secured)'));
    container.resolve(Plain).plain();
    container.resolve(Deep).deep();
    expect(take()).toEqual(['auth:plain', 'auth:deep']);
  });

  it("a user's class that has a method named resolveRegistration", () => {
    const { mark, take } = recorder();
    class Enrolments {
      resolveRegistration() {}
      save() {}
    }
    const container = fresh();
    weaveContainer(container, mark('auth', 'save'));
    container.resolve(Enrolments).save();
    expect(take()).toEqual(['auth:save']);
  });

  it('a callable object', () => {
    const { mark, take } = recorder();
    const container = fresh().register('client', { useFactory: () => Object.assign(() => {}, { save() {} }) });
    weaveContainer(container, mark('auth', 'save'));
    container.resolve<any>('client').save();
    expect(take()).toEqual(['auth:save']);
  });

  it('a frozen instance whose inherited method is advised already', () => {
    const { mark, take } = recorder();
    @Weave(mark('auth'))
    class Base {
      save() {}
    }
    class Sub extends Base {
      constructor() {
        super();
        Object.freeze(this);
      }
    }
    const container = fresh();
    weaveContainer(container);
    container.resolve(Sub).save();
    expect(take()).toEqual(['auth:save']);
  });
});

it("lets go of the first request's aspect, as of the second's", async () => {
  const { Audit, Repo, root } = application();
  weaveContainer(root);
  const serve = () => {
    const user = {};
    root.createChildContainer().registerInstance('user', user).register(ASPECT, Audit).resolve(Repo);
    return new WeakRef(user);
  };
  const [first, second] = [serve(), serve()];
  expect([await isCollected(first), await isCollected(second)]).toEqual([true, true]);
});

it("refuses an introduction that clashes with an object's own field", () => {
  class Service {
    describe = () => 'own';
  }
  const container = fresh();
  weaveContainer(container, introduce('Service', { describe: () => 'introduced' }));
  expect(() => container.resolve(Service)).toThrow(/clashes/);
});
