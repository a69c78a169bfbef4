/** What only NestJS has. All that it shares with other containers is in test/containers. */

import 'reflect-metadata';
import {
  Catch,
  Controller,
  forwardRef,
  Get,
  Global,
  Inject,
  Injectable,
  Module,
  Optional,
  Scope,
} from '@nestjs/common';
import type { ArgumentsHost, MiddlewareConsumer, ModuleMetadata } from '@nestjs/common';
import {
  APP_FILTER,
  BaseExceptionFilter,
  ContextIdFactory,
  LazyModuleLoader,
  ModuleRef,
  NestFactory,
  REQUEST,
} from '@nestjs/core';
import { Injector } from '@nestjs/core/injector/injector.js';
import { Test, type TestingModuleBuilder } from '@nestjs/testing';
import { Advise, Aspect, Before, before, type JoinPoint } from 'heddle';
import { authorize, CallError, injected, Transactional } from 'heddle/aspects';
import { HeddleModule } from 'heddle/nestjs';
import { memoryAdapter } from 'heddle/testing';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { failure } from '../support/index.js';

let calls: string[];
beforeEach(() => void (calls = []));
const record = (pointcut: string, options = {}) => before(pointcut, (jp) => void calls.push(jp.signature), options);
const refusal = (code: string, message: RegExp) => ({ code, message: expect.stringMatching(message) });

async function compile(
  metadata: ModuleMetadata,
  aspects: object[] = [],
  change = (builder: TestingModuleBuilder) => builder,
) {
  const imports = [HeddleModule.forRoot({ aspects }), ...(metadata.imports ?? [])];
  const module = await change(Test.createTestingModule({ ...metadata, imports })).compile();
  onTestFinished(() => module.close());
  return module;
}

function inRequest(module: Awaited<ReturnType<typeof compile>>, token: any, request: object) {
  const contextId = ContextIdFactory.getByRequest(request);
  module.registerRequestByContextId(request, contextId);
  return module.resolve(token, contextId);
}

@Injectable()
class Orders {
  place() {}
}

@Aspect()
class Audit {
  @Before('Orders.place')
  note() {
    calls.push('audit');
  }
}

@Aspect()
@Injectable()
class WhoAsks {
  constructor(@Inject(REQUEST) private request: { user: string }) {
    if (!request.user) throw new Error('Nobody has signed in.');
  }

  @Before('Orders.place')
  note() {
    calls.push(this.request.user);
  }
}

describe('aspects', () => {
  @Module({ providers: [Audit] })
  class Again {}
  const noting = before('place', () => void calls.push('audit'));

  it.each<[string, ModuleMetadata, object[]?]>([
    ['a class', { providers: [Audit] }],
    ['a value', { providers: [{ provide: 'audit', useValue: new Audit() }] }],
    ['a factory', { providers: [{ provide: Audit, useFactory: async () => new Audit() }] }],
    ['a factory under any token', { providers: [{ provide: 'audit', useFactory: () => new Audit() }] }],
    ['a class with an alias', { providers: [Audit, { provide: 'audit', useExisting: Audit }] }],
    ['a class in two modules', { imports: [Again], providers: [Audit] }],
    ['a class that is given too', { providers: [Audit] }, [Audit]],
    ['a class that is only given', {}, [Audit]],
    [
      'a class that a factory hands on',
      { providers: [Audit, { provide: 'a', useFactory: (a) => a, inject: [Audit] }] },
    ],
    ['a function', { providers: [{ provide: 'audit', useValue: noting }] }],
    ['a function from a factory', { providers: [{ provide: 'audit', useFactory: () => noting }] }],
    ['a function that is given too', { providers: [{ provide: 'audit', useValue: noting }] }, [noting]],
  ])('%s runs once', async (_, metadata, aspects) => {
    (await compile({ ...metadata, providers: [Orders, ...(metadata.providers ?? [])] }, aspects)).get(Orders).place();
    expect(calls).toEqual(['audit']);
  });

  it('of one class all run, if they are values or factories under different tokens', async () => {
    const providers = [
      { provide: 'a', useValue: new Audit() },
      { provide: 'b', useValue: new Audit() },
      { provide: 'c', useFactory: () => new Audit() },
    ];
    (await compile({ providers: [Orders, ...providers, Audit] })).get(Orders).place();
    expect(calls).toEqual(['audit', 'audit', 'audit', 'audit']);
  });

  describe('that have no pointcut', () => {
    @Aspect()
    @Injectable()
    class Signed {
      constructor(@Inject('user') private user: string) {}
      @Before()
      note() {
        calls.push(this.user);
      }
    }
    @Injectable()
    class Letters {
      @Advise(Signed)
      send() {}
    }
    const user = { provide: 'user', useFactory: (request: { user: string }) => request.user, inject: [REQUEST] };

    it('serve @Advise, each in its own application', async () => {
      const start = (useValue: string) => compile({ providers: [Letters, Signed, { provide: 'user', useValue }] });
      for (const module of [await start('ann'), await start('bob')]) module.get(Letters).send();
      expect(calls).toEqual(['ann', 'bob']);
    });

    it('serve @Advise for each request, and not on a shared object', async () => {
      const scoped = { provide: Letters, useClass: Letters, scope: Scope.REQUEST };
      const module = await compile({ providers: [scoped, Signed, user] });
      for (const user of ['ann', 'bob']) (await inRequest(module, Letters, { user })).send();
      expect(calls).toEqual(['ann', 'bob']);
      await expect(compile({ providers: [Letters, Signed, user] })).rejects.toMatchObject(
        refusal('ERR_ASPECT', /Make Letters request-scoped/),
      );
    });

    it('are refused if nothing names them', async () => {
      await expect(compile({ providers: [Signed, user] })).rejects.toMatchObject(refusal('ERR_ASPECT', /no pointcut/));
    });
  });

  it('are built before the providers that they do not need, so that start-up is advised', async () => {
    const providers = [
      Orders,
      { provide: 'eager', useFactory: (orders: Orders) => orders.place(), inject: [Orders] },
      { provide: Audit, useFactory: () => new Promise((done) => setTimeout(() => done(new Audit()), 5)) },
    ];
    await compile({ providers });
    expect(calls).toEqual(['audit']);
  });

  it.each([[[]], [[Audit]]])('can be replaced in a test', async (given) => {
    const module = await compile({ providers: [Orders, Audit] }, given, (builder) =>
      builder.overrideProvider(Audit).useValue({}),
    );
    module.get(Orders).place();
    expect(calls).toEqual([]);
  });

  it('come from a factory and from a config', async () => {
    const dir = mkdtempSync(join(tmpdir(), 'heddle-nest-'));
    onTestFinished(() => rmSync(dir, { recursive: true }));
    writeFileSync(join(dir, 'heddle.config.yaml'), 'aspects: [{ use: timeout, pointcut: slow, options: { ms: 1 } }]');
    @Injectable()
    class Settings {
      path = join(dir, 'heddle.config.yaml');
      async slow() {
        await new Promise(() => {});
      }
    }
    @Module({ providers: [Settings], exports: [Settings] })
    class SettingsModule {}
    const useFactory = async (settings: Settings) => ({ config: settings.path, aspects: [record('slow')] });
    const module = await Test.createTestingModule({
      imports: [HeddleModule.forRootAsync({ imports: [SettingsModule], inject: [Settings], useFactory })],
    }).compile();
    onTestFinished(() => module.close());
    await expect(module.get(Settings).slow()).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    expect(calls).toEqual(['Settings.slow']);
  });

  it('are refused in a lazy module, and if they are transient', async () => {
    const module = await compile({});
    await expect(module.get(LazyModuleLoader).load(() => Again)).rejects.toMatchObject(
      refusal('ERR_ASPECT', /Audit came after start-up/),
    );
    await expect(
      compile({ providers: [{ provide: Audit, useClass: Audit, scope: Scope.TRANSIENT }] }),
    ).rejects.toMatchObject(refusal('ERR_ASPECT', /transient/));
  });
});

describe('a request-scoped aspect', () => {
  const scoped = { provide: Orders, useClass: Orders, scope: Scope.REQUEST };

  it('that cannot be built fails only the calls that it selects', async () => {
    const module = await compile({ providers: [scoped, WhoAsks] });
    const orders = await inRequest(module, Orders, {});
    expect(() => orders.place()).toThrow(/Nobody has signed in/);
    (await inRequest(module, Orders, { user: 'ann' })).place();
    expect(calls).toEqual(['ann']);
  });

  it('may share a dependency with what it advises', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Session {
      @Inject(REQUEST) request!: { user: string };
    }
    @Aspect()
    @Injectable()
    class FromSession {
      constructor(private session: Session) {}
      @Before('buy')
      note() {
        calls.push(this.session.request.user);
      }
    }
    @Injectable()
    class Cart {
      constructor(public session: Session) {}
      buy() {}
    }
    const module = await compile({ providers: [Session, FromSession, Cart] });
    for (const cart of await Promise.all(['ann', 'bob'].map((user) => inRequest(module, Cart, { user })))) cart.buy();
    expect(calls).toEqual(['ann', 'bob']);
  });

  it.each([
    ['its own request', (request: object) => ContextIdFactory.getByRequest(request)],
    ['a new context', () => ContextIdFactory.create()],
  ])('may need a factory that resolves in %s', async (_, contextIdOf) => {
    @Injectable({ scope: Scope.REQUEST })
    class Directory {}
    @Aspect()
    @Injectable()
    class Named {
      constructor(@Inject('user') private user: string) {}
      @Before('place')
      note() {
        calls.push(this.user);
      }
    }
    const useFactory = vi.fn(async (reference: ModuleRef, request: { user: string }) => {
      await reference.resolve(Directory, contextIdOf(request));
      return request.user;
    });
    const user = { provide: 'user', useFactory, inject: [ModuleRef, REQUEST] };
    const module = await compile({ providers: [scoped, Directory, Named, user] });
    for (const each of await Promise.all(['ann', 'bob'].map((user) => inRequest(module, Orders, { user }))))
      each.place();
    expect([calls, useFactory.mock.calls.length]).toEqual([['ann', 'bob'], 2]);
  });

  it("serves an object that one of its request's factories hands on", async () => {
    @Module({ providers: [scoped], exports: [Orders] })
    class Feature {}
    const chosen = { provide: 'chosen', useFactory: (orders: Orders) => orders, inject: [Orders] };
    const module = await compile({ imports: [Feature], providers: [chosen, WhoAsks] });
    for (const user of ['ann', 'bob']) (await inRequest(module, 'chosen', { user })).place();
    expect(calls).toEqual(['ann', 'bob']);
  });

  it('serves what ModuleRef.create() makes for a request, and refuses what it makes for none', async () => {
    const module = await compile({ providers: [WhoAsks] });
    const contextId = ContextIdFactory.create();
    module.registerRequestByContextId({ user: 'ann' }, contextId);
    (await module.get(ModuleRef).create(Orders, contextId)).place();
    expect(calls).toEqual(['ann']);
    await expect(module.get(ModuleRef).create(Orders)).rejects.toMatchObject(
      refusal('ERR_ASPECT', /Make Orders request-scoped/),
    );
  });

  it('never acts for the first request on a durable provider', async () => {
    const tenant = ContextIdFactory.create();
    ContextIdFactory.apply({ attach: (own) => (info) => (info.isTreeDurable ? tenant : own) });
    onTestFinished(() => ContextIdFactory.apply(undefined as never));
    const module = await compile({ providers: [{ ...scoped, durable: true }, WhoAsks] });
    const orders = await inRequest(module, Orders, { user: 'ann' });
    expect(failure('ERR_ASPECT', () => orders.place())).toMatch(/not durable/);
  });
});

describe('providers', () => {
  it('in a circle run their advice once', async () => {
    @Injectable()
    class Left {
      constructor(@Inject(forwardRef(() => 'right')) public right: any) {}
      run = () => this.step();
      step() {}
    }
    @Injectable()
    class Right {
      constructor(@Inject(forwardRef(() => Left)) public left: any) {}
      run = () => this.left.run();
    }
    const module = await compile({ providers: [Left, { provide: 'right', useClass: Right }] }, [record('run || step')]);
    module.get(Left).right.run();
    module.get(Left).step();
    expect(calls).toEqual(['Right.run', 'Left.run', 'Left.step', 'Left.step']);
  });

  it('that ModuleRef.create() makes keep their injection', async () => {
    @Injectable()
    class Job {
      @Inject(Orders) later!: Orders;
      constructor(
        public orders: Orders,
        @Optional() @Inject('absent') public absent: unknown,
      ) {}
      run() {}
    }
    const providers = [Orders, { provide: 'ref', useExisting: ModuleRef }];
    const module = await compile({ providers }, [record('run')]);
    const job = await module.get<ModuleRef>('ref').create(Job);
    job.run();
    expect(job).toBeInstanceOf(Job);
    expect([job.orders, job.later, job.absent, calls]).toEqual([
      module.get(Orders),
      module.get(Orders),
      undefined,
      ['Job.run'],
    ]);
  });

  it('count for required advice before a request has built them', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Cart {
      buy = () => {};
    }
    const module = await compile({ providers: [Cart] }, [record('buy', { required: true })]);
    (await inRequest(module, Cart, {})).buy();
    expect(calls).toEqual(['Cart.buy']);
  });

  it('are advised until the last shutdown hook has run', async () => {
    @Global()
    @Module({ providers: [Orders] })
    class Last {
      constructor(private orders: Orders) {}
      onApplicationShutdown() {
        this.orders.place();
      }
    }
    await (
      await Test.createTestingModule({ imports: [Last, HeddleModule.forRoot({ aspects: [Audit] })] }).compile()
    ).close();
    expect(calls).toEqual(['audit']);
  });

  it('that another application has are refused where advice selects them', async () => {
    const providers = [{ provide: Orders, useValue: new Orders() }];
    const first = await compile({ providers });
    await compile({ providers }, [record('other')]);
    await expect(compile({ providers }, [record('place')])).rejects.toMatchObject(
      refusal('ERR_ASPECT', /shared with another application/),
    );
    await first.close();
    (await compile({ providers }, [record('place')])).get(Orders).place();
    expect(calls).toEqual(['Orders.place']);
  });

  it('of an application without the module are left alone', async () => {
    await compile({ providers: [Orders, Audit] });
    (await Test.createTestingModule({ providers: [Orders, Audit] }).compile()).get(Orders).place();
    expect(calls).toEqual([]);
  });
});

describe('injected(token)', () => {
  class Bank {
    @Transactional({ adapter: injected('db') })
    async pay() {}
  }

  const moduleWith = (metadata: ModuleMetadata) => {
    @Module(metadata)
    class Feature {}
    return Feature;
  };

  it("is the provider that the object's module sees, and is refused where that could be several", async () => {
    const [first, second] = [memoryAdapter(), memoryAdapter()];
    const exporting = moduleWith({ providers: [{ provide: 'db', useValue: first }], exports: ['db'] });
    const imports = [
      moduleWith({ imports: [exporting], providers: [{ provide: 'a', useClass: Bank }] }),
      moduleWith({
        providers: [
          { provide: 'db', useValue: second },
          { provide: 'b', useClass: Bank },
        ],
      }),
    ];
    const module = await compile({ imports, providers: [Bank] });
    for (const token of ['a', 'a', 'b']) await module.get(token).pay();
    expect([first.commits, second.commits]).toEqual([2, 1]);
    await expect(module.get(Bank).pay()).rejects.toMatchObject(refusal('ERR_ASPECT', /may mean/));
  });

  it("is never another request's or another application's", async () => {
    const [forRequests, forApplications] = [new Bank(), new Bank()];
    const db = { provide: 'db', useFactory: () => memoryAdapter() };
    const pooled = { provide: Bank, useFactory: () => forRequests, scope: Scope.REQUEST };
    const module = await compile({ providers: [pooled, { ...db, scope: Scope.REQUEST }] });
    await (await inRequest(module, Bank, {})).pay();
    await expect(inRequest(module, Bank, {})).rejects.toMatchObject(refusal('ERR_ASPECT', /that one's "db"/));
    const providers = [{ provide: Bank, useValue: forApplications }, db];
    await compile({ providers });
    await expect(compile({ providers })).rejects.toMatchObject(refusal('ERR_ASPECT', /that one's "db"/));
  });

  it('serves an object that requests share, if they share the token too', async () => {
    const [bank, db] = [new Bank(), memoryAdapter()];
    const pooled = { provide: Bank, useFactory: () => bank, scope: Scope.REQUEST };
    const module = await compile({ providers: [pooled, { provide: 'db', useValue: db }] });
    for (const request of [{}, {}]) await (await inRequest(module, Bank, request)).pay();
    expect(db.commits).toBe(2);
  });

  it("is refused if it is a request's, and the object is not", async () => {
    const module = await compile({
      providers: [Bank, { provide: 'db', useFactory: () => memoryAdapter(), scope: Scope.REQUEST }],
    });
    await expect(module.get(Bank).pay()).rejects.toMatchObject(refusal('ERR_ASPECT', /belongs to one request/));
  });
});

describe('start-up', () => {
  it('fails under NestFactory, and leaves nothing woven', async () => {
    class Stock {
      count() {}
    }
    const { count } = Stock.prototype;
    @Module({
      imports: [HeddleModule.forRoot({ aspects: [record('count'), record('cuont', { required: true })] })],
      providers: [Stock],
    })
    class App {}
    await expect(NestFactory.create(App, { logger: false, abortOnError: false })).rejects.toMatchObject(
      refusal('ERR_NO_MATCH', /cuont/),
    );
    expect(Stock.prototype.count).toBe(count);
  });

  it('fails if Nest no longer builds through the hook', async () => {
    HeddleModule.forRoot();
    const hooked = Injector.prototype.instantiateClass;
    const spy = vi.spyOn(Injector.prototype, 'instantiateClass').mockImplementation(function (
      this: Injector,
      args,
      wrapper,
      ...rest
    ) {
      return hooked.call(this, args, Object.create(wrapper, { host: { value: undefined } }), ...rest);
    });
    onTestFinished(() => spy.mockRestore());
    await expect(compile({})).rejects.toMatchObject(refusal('ERR_UNWEAVABLE', /This version of NestJS/));
  });

  it('refuses a wrong use of the module', async () => {
    await expect(Test.createTestingModule({ imports: [HeddleModule] }).compile()).rejects.toMatchObject(
      refusal('ERR_ASPECT', /forRoot\(\)/),
    );
    expect(failure('ERR_ASPECT', () => HeddleModule.forRoot({ aspect: [] } as never))).toMatch(/no option "aspect"/);
    expect(failure('ERR_ASPECT', () => HeddleModule.forRoot([Audit] as never))).toMatch(/got an array/);
    expect(failure('ERR_ASPECT', () => HeddleModule.forRootAsync({} as never))).toMatch(/needs useFactory/);
  });
});

it('middleware is woven, in any scope', async () => {
  @Injectable()
  class Shared {
    @Transactional({ adapter: injected('db') })
    async use(_: unknown, __: unknown, next: () => void) {
      next();
    }
  }
  @Injectable({ scope: Scope.REQUEST })
  class Own {
    use(_: unknown, __: unknown, next: () => void) {
      next();
    }
  }
  @Module({ providers: [Own, { provide: 'db', useFactory: () => memoryAdapter() }] })
  class Routes {
    configure(consumer: MiddlewareConsumer) {
      consumer.apply(Shared).forRoutes('/').apply(Own).exclude('other').forRoutes('/');
    }
  }
  const app = (
    await compile({ imports: [Routes] }, [record('Shared.use'), record('Own.use', { required: true })])
  ).createNestApplication();
  onTestFinished(() => app.close());
  await app.listen(0, '127.0.0.1');
  await fetch(await app.getUrl());
  expect([calls, app.get('db').commits]).toEqual([['Shared.use', 'Own.use'], 1]);
});

describe('a CallError', () => {
  @Controller()
  class Routes {
    @Get()
    read() {}
  }

  @Catch(CallError)
  class Teapot {
    catch(_: unknown, host: ArgumentsHost) {
      host.switchToHttp().getResponse().status(418).end();
    }
  }

  @Catch()
  class Reporting extends BaseExceptionFilter {}

  it.each([
    ['no filter', [], 403],
    ["the application's own filter", [Teapot], 418],
    ['a filter that passes it on', [Reporting], 403],
  ])('is answered under %s', async (_, filters, status) => {
    const providers = filters.map((useClass) => ({ provide: APP_FILTER, useClass }));
    const check = ({ name }: JoinPoint) => name !== 'read';
    const app = (
      await compile({ controllers: [Routes], providers }, [authorize({ pointcut: 'Routes.*', check })])
    ).createNestApplication();
    onTestFinished(() => app.close());
    await app.listen(0, '127.0.0.1');
    expect((await fetch(await app.getUrl())).status).toBe(status);
  });
});
