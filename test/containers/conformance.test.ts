/** What holds in every container. */

import { Advise, Aspect, around, Before, before, Weave, type JoinPoint } from 'heddle';
import { injected, Transactional } from 'heddle/aspects';
import { memoryAdapter } from 'heddle/testing';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { drivers } from './drivers.js';

const code = (expected: string, message?: RegExp) => ({
  code: expected,
  ...(message && { message: expect.stringMatching(message) }),
});

describe.each(drivers)('$name', ({ name, start }) => {
  let calls: string[];
  let warnings: string[];
  const record = (pointcut: string, options = {}) => before(pointcut, (jp) => void calls.push(jp.signature), options);

  beforeEach(() => {
    [calls, warnings] = [[], []];
    vi.spyOn(process, 'emitWarning').mockImplementation((message) => void warnings.push(String(message)));
  });
  afterEach(() => {
    vi.restoreAllMocks();
    expect(warnings).toEqual([]);
  });

  function shop() {
    class Repo {
      find() {
        return 'found';
      }
    }
    class Orders {
      constructor(public repo: Repo) {}
      list() {
        return this.repo.find();
      }
      count = () => this.list().length;
    }
    return { Repo, Orders };
  }

  function audit() {
    @Aspect()
    class Audit {
      constructor(private user: string) {}
      @Before('Orders.list')
      note({ signature }: JoinPoint) {
        calls.push(`${this.user} ${signature}`);
      }
    }
    return Audit;
  }

  it.each(['singleton', 'transient', 'request'] as const)(
    'weaves a %s, its fields and its dependencies, once',
    async (lifetime) => {
      const { Repo, Orders } = shop();
      const app = await start({
        providers: { repo: { type: Repo, lifetime }, orders: { type: Orders, lifetime } },
        aspects: [record('*')],
      });
      for (const get of [app.get, app.get, app.request('ann'), app.request('bob')]) {
        calls = [];
        const orders = await get('orders');
        expect(orders.count()).toBe(5);
        expect(calls).toEqual(['Orders.count', 'Orders.list', 'Repo.find']);
        expect(Object.getPrototypeOf(orders)).toBe(Orders.prototype);
        expect(Object.keys(orders)).toEqual(Object.keys(new Orders(orders.repo)));
      }
    },
  );

  it('weaves values, and what factories give, at once or later', async () => {
    const { Repo } = shop();
    const value = { find: () => 'found' };
    const providers = {
      value: { value },
      made: { factory: () => new Repo() },
      kept: { factory: () => new Repo(), lifetime: 'singleton' },
      later: { factory: async () => new Repo() },
      count: { value: 3 },
    } as const;
    const app = await start({ providers, aspects: [record('find')] });
    for (const token of ['value', 'made', 'kept', 'later']) expect((await app.get(token)).find()).toBe('found');
    expect(calls).toEqual(['Object.find', 'Repo.find', 'Repo.find', 'Repo.find']);
    expect([await app.get('value'), await app.get('count')]).toEqual([value, 3]);
    expect(await app.get('value')).toBe(value);
  });

  it('advises what a constructor calls and hands out, and leaves objects from new alone', async () => {
    const routes: (() => void)[] = [];
    class Controller {
      constructor() {
        this.mount();
      }
      mount() {
        routes.push(this.list.bind(this));
      }
      list() {}
    }
    const app = await start({
      providers: { controller: { type: Controller, lifetime: 'singleton' } },
      aspects: [record('*', { strict: true })],
    });
    await app.get('controller');
    new Controller();
    for (const route of routes) route();
    expect(calls).toEqual(['Controller.mount', 'Controller.list']);
  });

  it.each(['singleton', 'request'] as const)('selects a %s by its token, or by an alias', async (lifetime) => {
    const { Repo } = shop();
    const providers = {
      main: { type: Repo, lifetime },
      other: { type: Repo, lifetime },
      spare: { type: Repo, lifetime },
      mainAlias: { alias: 'spare' },
    };
    const app = await start({ providers, aspects: [record('token(main*)')] });
    const counts = [];
    for (const token of Object.keys(providers).filter((each) => each !== 'spare')) {
      (await app.request('ann')(token)).find();
      counts.push(calls.splice(0).length);
    }
    expect(counts).toEqual([1, 0, 1]);
  });

  it.each(['given', 'registered'])('builds an aspect that is %s once, with what it injects', async (way) => {
    const { Repo } = shop();
    let built = 0;
    @Aspect()
    class Logging {
      constructor(private log: string[]) {
        built++;
      }
      @Before('find')
      note() {
        this.log.push('find');
      }
    }
    const aspect = way === 'given' ? { aspects: [Logging] } : { registered: [{ type: Logging }] };
    const app = await start({
      providers: { repo: { type: Repo }, log: { factory: () => calls, lifetime: 'singleton' } },
      ...aspect,
    });
    for (const get of [app.request('ann'), app.get, app.request('bob')]) (await get('repo')).find();
    expect({ calls, built }).toEqual({ calls: ['find', 'find', 'find'], built: 1 });
  });

  it('warns of an aspect that selects its own dependency', async () => {
    const { Repo } = shop();
    @Aspect()
    class Loop {
      constructor(public repo: unknown) {}
      @Before('find')
      note() {}
    }
    const app = await start({
      providers: { repo: { type: Repo, lifetime: 'singleton' } },
      registered: [{ type: Loop }],
    });
    (await app.get('repo')).find();
    expect(warnings.splice(0)).toEqual([expect.stringContaining('!within(Repo)')]);
  });

  it("gives each request's objects that request's aspect, however the requests interleave", async () => {
    const { Repo, Orders } = shop();
    const slowly = async () => (await new Promise((done) => setTimeout(done, 1)), new Repo());
    const repo = /Nest|Inversify/.test(name) ? { factory: slowly } : { type: Repo };
    const providers = { repo, orders: { type: Orders, lifetime: 'request' } } as const;
    const app = await start({ providers, registered: [{ type: audit(), lifetime: 'request' }] });
    const users = ['ann', 'bob', 'cy'];
    const all = await Promise.all(users.map((user) => app.request(user)('orders')));
    for (const orders of all.toReversed()) orders.count();
    expect(calls).toEqual(['cy Orders.list', 'bob Orders.list', 'ann Orders.list']);
  });

  it.each([
    ['a singleton', { orders: 'singleton', holder: 'request' }],
    ['what a singleton holds', { orders: 'transient', holder: 'singleton' }],
  ] as const)("refuses a request's aspect on %s", async (_, lifetimes) => {
    const { Repo, Orders } = shop();
    class Holder {
      #orders;
      constructor(orders: unknown) {
        this.#orders = orders;
      }
      get orders() {
        return this.#orders;
      }
    }
    const providers = {
      repo: { type: Repo },
      orders: { type: Orders, lifetime: lifetimes.orders },
      holder: { type: Holder, lifetime: lifetimes.holder },
    };
    let app: Awaited<ReturnType<typeof start>> | undefined;
    const attempt = async (user: string) => {
      app ??= await start({ providers, registered: [{ type: audit(), lifetime: 'request' }] });
      return app.request(user)('holder');
    };
    for (const user of ['ann', 'bob'])
      await expect(attempt(user)).rejects.toMatchObject(code('ERR_ASPECT', /Audit .* selects Orders\.list.* shared/));
  });

  it('fails for required advice that matches nothing', async () => {
    const { Repo } = shop();
    const attempt = async (pointcut: string) => {
      const app = await start({
        providers: { repo: { type: Repo, lifetime: 'request' } },
        aspects: [record(pointcut, { required: true })],
      });
      await app.request('ann')('repo');
      app.verify();
    };
    await attempt('find');
    await expect(attempt('fnid')).rejects.toMatchObject(code('ERR_NO_MATCH', /fnid/));
  });

  it('fails for a member that cannot be woven', async () => {
    const attempt = async () =>
      (await start({ providers: { frozen: { value: Object.freeze({ find() {} }) } }, aspects: [record('find')] })).get(
        'frozen',
      );
    await expect(attempt()).rejects.toMatchObject(code('ERR_UNWEAVABLE'));
  });

  it("nests the container's advice with the class's own", async () => {
    const wrap = (label: string) => around('find', (jp) => `${label}(${jp.proceed()})`);
    @Weave(wrap('class'))
    class Repo {
      @Advise(wrap('member'))
      find() {
        return 'found';
      }
    }
    const app = await start({ providers: { repo: { type: Repo } }, aspects: [wrap('container')] });
    expect([(await app.get('repo')).find(), new Repo().find()]).toEqual([
      'container(class(member(found)))',
      'class(member(found))',
    ]);
  });

  it('keeps two containers apart, and leaves nothing behind when they are unweaved', async () => {
    const { Repo, Orders } = shop();
    const { list } = Orders.prototype;
    const providers = { repo: { type: Repo }, orders: { type: Orders, lifetime: 'singleton' } } as const;
    const startWith = (label: string) =>
      start({ providers, aspects: [before('Orders.*', () => void calls.push(label))] });
    const [first, second] = [await startWith('first'), await startWith('second')];
    const objects = [await first.get('orders'), await second.get('orders')];
    const callAll = () => (objects.forEach((orders) => orders.count()), calls.splice(0));
    expect(callAll()).toEqual(['first', 'first', 'second', 'second']);
    await first.unweave();
    expect(callAll()).toEqual(['second', 'second']);
    await second.unweave();
    expect(callAll()).toEqual([]);
    expect(Orders.prototype.list).toBe(list);
    expect(objects.flatMap(Object.getOwnPropertySymbols)).toEqual([]);
  });

  it.skipIf(name === 'NestJS')(
    'weaves later registrations, and brings a late aspect to objects that are out',
    async () => {
      const { Repo, Orders } = shop();
      const app = await start({ providers: { repo: { type: Repo } } });
      await app.get('repo');
      app.register!('orders', { type: Orders });
      const early = await app.request('ann')('orders');
      app.register!(undefined, { value: record('count || find') });
      for (const orders of [early, await app.get('orders')]) orders.count();
      expect(calls).toEqual(['Orders.count', 'Repo.find', 'Orders.count', 'Repo.find']);
      expect(() => app.register!(undefined, { value: {} })).toThrow(/Expected an aspect/);
      await app.get('orders');
    },
  );

  describe('injected(token)', () => {
    function orders() {
      class Orders {
        @Transactional({ adapter: injected('db') })
        async place() {}
      }
      return Orders;
    }

    it("is never an earlier request's, on an object that a factory hands out again", async () => {
      const pooled = new (orders())();
      const app = await start({
        providers: {
          orders: { factory: () => pooled, lifetime: 'request' },
          db: { type: class {}, lifetime: 'request' },
        },
      });
      await app.request('ann')('orders');
      await expect(app.request('bob')('orders')).rejects.toMatchObject(code('ERR_ASPECT', /that one's "db"/));
    });

    it.each(['singleton', 'request'] as const)(
      "is a %s from the container that resolved the call's object",
      async (lifetime) => {
        const Orders = orders();
        const providers = {
          orders: { type: Orders, lifetime },
          db: {
            type: class {
              constructor() {
                return made[made.push(memoryAdapter()) - 1];
              }
            },
            lifetime,
          },
        };
        const made: ReturnType<typeof memoryAdapter>[] = [];
        for (const app of [await start({ providers }), await start({ providers })]) {
          for (const user of ['ann', 'bob']) await (await app.request(user)('orders')).place();
        }
        expect(made.map(({ commits }) => commits)).toEqual(lifetime === 'singleton' ? [2, 2] : [1, 1, 1, 1]);
        await expect(new Orders().place()).rejects.toMatchObject(code('ERR_ASPECT', /needs a container/));
      },
    );

    it('fails if it is not registered', async () => {
      const attempt = async () => {
        const app = await start({ providers: { orders: { type: orders() } } });
        await app.get('orders');
        app.verify();
      };
      await expect(attempt()).rejects.toMatchObject(code('ERR_ASPECT', /Nothing is registered for injected\("db"\)/));
    });
  });

  it('lets the objects of finished requests be collected', async () => {
    const { Repo, Orders } = shop();
    const app = await start({
      providers: { repo: { type: Repo, lifetime: 'singleton' }, orders: { type: Orders, lifetime: 'request' } },
      registered: [{ type: audit(), lifetime: 'request' }],
    });
    const references = [];
    for (let count = 0; count < 20; count++) references.push(new WeakRef(await app.request('ann')('orders')));
    await new Promise((done) => setTimeout(done));
    globalThis.gc!();
    expect(references.filter((each) => each.deref()).length).toBeLessThan(3);
  });
});
