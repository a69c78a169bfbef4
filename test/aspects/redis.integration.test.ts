import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { project } from '../support/project.js';
import { startRedis } from './servers.js';

/** One process of a fleet, on the packed package. It runs the methods that it is sent. */
const PROGRAM = `
import KeyvRedis, { createClient } from '@keyv/redis';
import { weave } from 'heddle';
import { cache, evict, rateLimit } from 'heddle/aspects';
import { Redis } from 'ioredis';
import Keyv from 'keyv';

const [name, library, url] = process.argv.slice(2);
const store = new Keyv(new KeyvRedis(url));
const redis = (library === 'ioredis' ? new Redis(url) : createClient({ url })).on('error', () => {});
if (library !== 'ioredis') await redis.connect();
const warnings = [];
process.on('warning', ({ message }) => warnings.push(message));
let reads = 0;
let held;

class Service {
  async get(id, isSlow) {
    const value = { by: name, read: ++reads, at: new Date(0) };
    if (isSlow) await new Promise((resolve) => (held = resolve));
    return value;
  }
  async update(id) {}
  async reset() {}
  async strict(user) { return 'ok'; }
  async lenient(user) { return 'ok'; }
  isHolding() { return held !== undefined; }
  letGo() { held(); held = undefined; }
  warnings() { return warnings; }
}

const key = ({ args }) => args[0];
const limit = { redis, key, limit: 10, window: 600_000 };
weave(
  Service,
  cache({ pointcut: 'get', store, key, ttl: 600_000 }),
  evict({ pointcut: 'update', key }),
  evict({ pointcut: 'reset' }),
  rateLimit({ pointcut: 'strict', ...limit }),
  rateLimit({ pointcut: 'lenient', ...limit, namespace: 'lenient', whenDown: 'memory' }),
);
process.on('message', async ([id, method, args]) => {
  const result = await Promise.resolve(new Service()[method](...args)).catch((error) => error.code ?? error.stack);
  process.send([id, result]);
});
process.on('disconnect', () => process.exit());
process.send([]);
`;

async function startProcess(dir: string, ...args: string[]) {
  const child = fork(join(dir, 'main.js'), args, { serialization: 'advanced', execArgv: ['--no-warnings'] });
  const exited = once(child, 'exit');
  const crashed = exited.then(() => Promise.reject(new Error(`The process ${args[0]} has ended.`)));
  const waiting: ((result: unknown) => void)[] = [];
  child.on('message', ([id, result]: [number, unknown]) => waiting[id]?.(result));
  await Promise.race([once(child, 'message'), crashed]);
  const call = (method: string, ...values: unknown[]): Promise<any> =>
    Promise.race([new Promise((resolve) => child.send([waiting.push(resolve) - 1, method, values])), crashed]);
  return Object.assign(call, { stop: () => (child.kill(), exited) });
}

let redis: Awaited<ReturnType<typeof startRedis>>;
let a: Awaited<ReturnType<typeof startProcess>>;
let b: typeof a;
const eventually = (check: () => Promise<unknown>) => vi.waitFor(check, { timeout: 60_000, interval: 100 });
const burst = (call: typeof a, ...args: [string, string]) => Array.from({ length: 15 }, () => call(...args));
const passed = async (calls: Promise<unknown>[]) => (await Promise.all(calls)).filter((each) => each === 'ok').length;

beforeAll(async () => {
  redis = await startRedis();
  const { dir } = project({ 'main.js': PROGRAM }, ['keyv', '@keyv/redis', 'ioredis']);
  a = await startProcess(dir, 'a', 'ioredis', redis.url);
  b = await startProcess(dir, 'b', 'redis', redis.url);
});

afterAll(async () => {
  await Promise.all([a?.stop(), b?.stop()]);
  await redis?.remove();
});

describe('two processes on one Redis', () => {
  it('share a cache, and its evictions', async () => {
    const first = await a('get', 1);
    expect(first).toMatchObject({ by: 'a', at: new Date(0) });
    expect(await b('get', 1)).toEqual(first);
    expect(await b('get', '1')).toMatchObject({ by: 'b' });
    await a('update', 1);
    expect([await b('get', 1), await a('get', 1), await a('get', '1')]).toMatchObject(Array(3).fill({ by: 'b' }));
    await b('reset');
    expect([await a('get', 1), await a('get', '1')]).toMatchObject([{ by: 'a' }, { by: 'a' }]);
  });

  it.each(['update', 'reset'])("do not let one's slow call undo the other's %s", async (eviction) => {
    const slow = a('get', eviction, true);
    await eventually(async () => expect(await a('isHolding')).toBe(true));
    await b(eviction, eviction);
    await a('letGo');
    expect(await slow).toMatchObject({ by: 'a' });
    expect(await b('get', eviction)).toMatchObject({ by: 'b' });
  });

  it('share a rate limit, through either client library', async () => {
    expect(await passed([...burst(a, 'strict', 'one'), ...burst(b, 'strict', 'one')])).toBe(10);
    expect([await a('strict', 'one'), await b('strict', 'one')]).toEqual(['ERR_RATE_LIMITED', 'ERR_RATE_LIMITED']);
    expect([await b('strict', 'two'), await a('lenient', 'one')]).toEqual(['ok', 'ok']);
  });

  it('go on when Redis stops mid-run, and serve nothing stale when it is back', async () => {
    const stale = await a('get', 'changed');
    const inFlight = Array.from({ length: 200 }, (_, id) => b('get', `busy ${id}`));
    await redis.stop();
    expect(await Promise.all(inFlight)).toMatchObject(Array(200).fill({ by: 'b' }));
    for (const [call, by] of [
      [a, 'a'],
      [b, 'b'],
    ] as const) {
      expect(await call('get', 'changed')).toMatchObject({ by });
      expect(await call('strict', 'three')).toBe('ERR_STORE_DOWN');
      expect(await passed(burst(call, 'lenient', 'three'))).toBe(10);
    }
    await a('update', 'changed');
    expect(await a('warnings')).toEqual([
      expect.stringContaining('The store of cache is down'),
      expect.stringContaining('calls are refused'),
      expect.stringContaining('calls are counted here'),
    ]);

    await redis.start();
    expect(await a('get', 'changed')).not.toEqual(stale);
    await eventually(async () => expect(await b('get', 'after')).toEqual(await a('get', 'after')));
    await eventually(async () => {
      const value = await b('get', 'changed');
      expect(value).not.toEqual(stale);
      expect(await a('get', 'changed')).toEqual(value);
    });
    for (const call of [a, b])
      await eventually(async () => expect(await call('strict', 'one')).toBe('ERR_RATE_LIMITED'));
  });
});
