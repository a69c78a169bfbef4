import 'reflect-metadata';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { weave, Weave } from 'heddle';
import * as aspects from 'heddle/aspects';
import { Cache, Evict, injected, log, pgAdapter, rateLimit, trace, Transactional } from 'heddle/aspects';
import { loadConfig } from 'heddle/config';
import { memoryAdapter } from 'heddle/testing';
import { weaveContainer } from 'heddle/tsyringe';
import Keyv from 'keyv';
import { container, type DependencyContainer } from 'tsyringe';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { failure, isCollected, tick } from '../support/index.js';
import { outcome, warnings } from './support.js';

function childOf(parent: DependencyContainer, values: object): DependencyContainer {
  const child = parent.createChildContainer();
  for (const token of Reflect.ownKeys(values)) child.register(token, { useValue: Reflect.get(values, token) });
  return child;
}

function woven(values: object, ...given: any[]) {
  const root = childOf(container, values);
  const weaving = weaveContainer(root, ...given);
  onTestFinished(() => weaving.unweave());
  return Object.assign(root, { verify: () => weaving.verify() });
}

function service() {
  const body = vi.fn();
  class Service {
    async run() {
      body();
    }
  }
  return { Service, body };
}

describe('an injected adapter', () => {
  class Orders {
    @Transactional({ adapter: injected('DB') })
    async place() {}
  }

  @Weave()
  class WovenOrders {
    @Transactional({ adapter: injected('DB') })
    async place() {}
  }

  it.each([Orders, WovenOrders])("is that of the object's own container, for %o", async (type) => {
    const [first, second, third] = [memoryAdapter(), memoryAdapter(), memoryAdapter()];
    const root = woven({ DB: first });
    const containers = [root, childOf(root, {}), childOf(root, { DB: second }), woven({ DB: third })];
    await Promise.all(containers.map((each) => each.resolve(type)).map((orders) => orders.place()));
    expect([first.commits, second.commits, third.commits]).toEqual([2, 1, 1]);
  });

  it('is named in config, by a string or by a reference', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'heddle-injected-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const entry = (token: string) => `- { use: transactional, pointcut: run, options: { adapter: ${token} } }`;
    const path = join(folder, 'heddle.config.yaml');
    writeFileSync(path, ['aspects:', entry('{ injected: DB }'), entry('{ injected: { use: other } }')].join('\n'));
    const [other, first, second] = [Symbol('other'), memoryAdapter(), memoryAdapter()];
    const config = await loadConfig(path, { aspects: { other } });
    await woven({ DB: first, [other]: second }, config)
      .resolve(service().Service)
      .run();
    expect([first.commits, second.commits]).toEqual([1, 1]);
  });

  it('must honour the options', async () => {
    const { Service, body } = service();
    const advice = aspects.transactional({ pointcut: 'run', adapter: injected('DB'), readOnly: true });
    const resolved = woven({ DB: { begin() {} } }, advice).resolve(Service);
    for (const _ of [1, 2]) await expect(resolved.run()).rejects.toThrow('does not support readOnly');
    expect(body).not.toHaveBeenCalled();
  });

  it('refuses a statement on a second adapter that a factory has made for the same pool', async () => {
    const pool = { query: vi.fn(), connect: async () => ({ query: async () => ({}), release() {} }) };
    const root = woven({});
    root.register('DB', { useFactory: () => pgAdapter(pool) });
    class Bank {
      db = root.resolve<aspects.PgClient>('DB');
      @Transactional({ adapter: injected('DB') })
      async pay() {
        await this.db.query('update accounts');
      }
    }
    await expect(root.resolve(Bank).pay()).rejects.toThrow('Register the adapter as a value or a singleton');
    expect(pool.query).not.toHaveBeenCalled();
  });
});

describe.each([
  ['transactional', 'adapter', {}],
  ['cache', 'store', {}],
  ['evict', 'store', {}],
  ['rateLimit', 'redis', { limit: 1, whenDown: 'memory' }],
  ['log', 'logger', {}],
  ['trace', 'tracer', {}],
  ['trace', 'meter', {}],
])('%s with an injected %s', (name, option, others) => {
  const make = () => (aspects as any)[name]({ pointcut: 'run', [option]: injected('Thing'), ...others });
  const refusal = (text: string) => ({ code: 'ERR_ASPECT', message: expect.stringContaining(text) });

  it('does not run the method of an object that no container resolved', async () => {
    const { Service, body } = service();
    weave(Service, make());
    expect(await outcome(new Service().run())).toMatchObject(refusal('needs a container'));
    expect(body).not.toHaveBeenCalled();
  });

  it('fails verify() and the call if the token is not registered', async () => {
    const { Service, body } = service();
    const root = woven({}, make());
    expect(failure('ERR_ASPECT', root.verify)).toContain('injected("Thing")');
    expect(await outcome(root.resolve(Service).run())).toMatchObject(refusal('Nothing is registered'));
    expect(body).not.toHaveBeenCalled();
  });

  it.each([{}, 'text'])('refuses the value %j', async (Thing) => {
    const { Service, body } = service();
    const error = await outcome(woven({ Thing }, make()).resolve(Service).run());
    expect(error).toMatchObject(refusal(`The option ${option} of ${name} must be`));
    expect(body).not.toHaveBeenCalled();
  });
});

describe('an injected store', () => {
  let namespaces = 0;

  function users() {
    const namespace = `injected ${++namespaces}`;
    const state = { loads: 0 };
    class Reader {
      @Cache({ namespace, store: injected('Store'), key: () => 'all' })
      async read() {
        const load = ++state.loads;
        await tick();
        return load;
      }
    }
    @Weave()
    class Writer {
      @Evict({ namespace })
      async write() {}
    }
    return { Reader, Writer, namespace };
  }

  it('shares neither loads, entries nor evictions with another', async () => {
    const { Reader, Writer } = users();
    const root = woven({});
    const tenants = [1, 2].map(() => childOf(root, { Store: new Keyv() }));
    const read = () => Promise.all(tenants.map((each) => each.resolve(Reader).read()));
    expect([await read(), await read()]).toEqual(Array(2).fill([1, 2]));
    await tenants[0]!.resolve(Writer).write();
    expect(await read()).toEqual([3, 2]);
  });

  it('is evicted from before this process has read from it', async () => {
    const { Reader, Writer, namespace } = users();
    const Store = new Keyv();
    const root = woven({ Store });
    await Store.set(`heddle:cache:${namespace}:epoch`, 'of another process');
    await root.resolve(Writer).write();
    expect(await Store.get(`heddle:cache:${namespace}:epoch`)).not.toBe('of another process');
    expect(await root.resolve(Reader).read()).toBe(1);
  });

  it('is evicted from by an object of no container once it has been used, with a warning before that', async () => {
    const seen = warnings();
    const { Reader, Writer } = users();
    await new Writer().write();
    expect(seen).toEqual([expect.stringContaining('cannot find the injected store')]);
    const reader = woven({ Store: new Keyv() }).resolve(Reader);
    expect([await reader.read(), await new Writer().write(), await reader.read()]).toEqual([1, undefined, 2]);
  });

  it('is let go of with its container', async () => {
    const { Reader, Writer } = users();
    const root = woven({});
    const use = async () => {
      const Store = new Keyv();
      const child = childOf(root, { Store });
      await child.resolve(Reader).read();
      await child.resolve(Writer).write();
      return new WeakRef(Store);
    };
    const first = await use();
    await use();
    expect(await isCollected(first)).toBe(true);
  });
});

it('each injected Redis has its own counts, and its own outages', async () => {
  warnings();
  const { Service } = service();
  const root = woven({}, rateLimit({ pointcut: 'run', limit: 1, redis: injected('Redis'), whenDown: 'memory' }));
  const redis = (answer: () => unknown) => childOf(root, { Redis: { eval: answer, multi() {} } }).resolve(Service);
  const down = () => Promise.reject(new Error('down'));
  const [full, first, second] = [redis(() => [2, 500]), redis(down), redis(down)];
  expect(await outcome(full.run())).toMatchObject({ code: 'ERR_RATE_LIMITED', retryAfter: 500 });
  expect([await first.run(), await second.run()]).toEqual([undefined, undefined]);
});

it("each request's calls go to its own logger, tracer and meter", async () => {
  const { Service } = service();
  const root = woven({}, [
    log({ pointcut: 'run', logger: injected('Logger') }),
    trace({ pointcut: 'run', tracer: injected('Tracer'), meter: injected('Meter') }),
  ]);
  const request = async () => {
    const events: string[] = [];
    const note = (event: string) => () => void events.push(event);
    const Logger = { info: note('line'), error() {} };
    const Tracer = { startSpan: () => ({ end: note('span') }) };
    const Meter = { createHistogram: () => ({ record: note('point') }) };
    await childOf(root, { Logger, Tracer, Meter }).resolve(Service).run();
    return events;
  };
  expect(await Promise.all([request(), request()])).toEqual(Array(2).fill(['line', 'line', 'span', 'point']));
});

it('injected refuses what is no token, and only an option that is an object takes it', () => {
  expect(failure('ERR_ASPECT', () => injected(undefined as never))).toContain('circle of imports');
  failure('ERR_ASPECT', () => log({ logger: { injected: '' } }));
  failure('ERR_ASPECT', () => aspects.timeout({ ms: injected('ms') as never }));
});
