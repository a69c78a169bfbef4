import KeyvRedis, { createClient } from '@keyv/redis';
import { advise, weave } from 'heddle';
import { cache, evict, rateLimit } from 'heddle/aspects';
import { Redis } from 'ioredis';
import Keyv from 'keyv';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startRedis } from './servers.js';
import { outcome, sleep, warnings } from './support.js';

const server = await startRedis();
afterAll(() => server.remove());
const eventually = <Result>(check: () => Result) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

/** A client with its library's default settings, which may not have connected yet. */
function connect(library: string): any {
  const client: any = library === 'ioredis' ? new Redis(server.url) : createClient({ url: server.url });
  client.on('error', () => {});
  if (library !== 'ioredis') client.connect().catch(() => {});
  onTestFinished(() => void (client.destroy ? client.destroy() : client.disconnect()));
  return client;
}

async function ask(...command: [string, ...string[]]): Promise<any> {
  const client = new Redis(server.url).on('error', () => {});
  return client.call(...command).finally(() => client.disconnect());
}

/**
 * node-redis 5.12 may write to a connection that has just dropped. It then takes the answers to its next handshake for
 * those commands', and is never ready, with or without Heddle. To drop that connection too lets it start again.
 */
function dropStuckHandshakes(client: any): void {
  let timer: NodeJS.Timeout | undefined;
  const stop = () => clearTimeout(timer);
  client.on('ready', stop).on('connect', () => {
    stop();
    timer = setTimeout(() => ask('CLIENT', 'KILL', 'TYPE', 'normal').catch(() => {}), 3000);
  });
  onTestFinished(stop);
}

async function countsIn(namespace: string): Promise<number[]> {
  const keys: string[] = await ask('KEYS', `heddle:rate:${namespace}:*`);
  return keys.length > 0 ? (await ask('MGET', ...keys)).map(Number) : [];
}

describe.each(['ioredis', 'redis'])('with %s', (library) => {
  function limited(namespace: string, storeTimeout: number) {
    warnings();
    const redis = connect(library);
    const call = advise(async () => 'ok', rateLimit({ redis, namespace, limit: 100, window: 600_000, storeTimeout }));
    const burst = () => Promise.all(Array.from({ length: 20 }, () => call().catch(({ code }) => code)));
    const commands = vi.spyOn(redis, 'eval');
    return { call, burst, commands, isReady: () => redis.isReady ?? redis.status === 'ready' };
  }
  const down = Array(20).fill('ERR_STORE_DOWN');

  it('rateLimit waits for the first connection, and leaves nothing in the queue of a client that reconnects', async () => {
    const { call, burst, commands, isReady } = limited(`${library} restart`, 30_000);
    await call();
    await server.stop();
    await eventually(() => expect(isReady()).toBe(false));
    expect([await burst(), commands.mock.calls.length]).toEqual([down, 1]);
    await server.start();
    await eventually(call);
    expect(await countsIn(`${library} restart`)).toEqual([2]);
  });

  it('rateLimit waits for a frozen Redis only once, and takes back the calls that it refused', async () => {
    const { call, burst, commands } = limited(`${library} frozen`, 300);
    await eventually(call);
    commands.mockClear();
    server.freeze();
    const results = [await burst(), await burst()];
    const sent = commands.mock.calls.length;
    server.thaw();
    expect(results).toEqual([down, down]);
    // One more may go, to see whether it is back.
    expect(sent).toBeLessThanOrEqual(21);
    await eventually(call);
    await eventually(async () => expect(await countsIn(`${library} frozen`)).toEqual([2]));
  });

  it('4,000 calls see nothing stale and pass no limit, while Redis drops them, freezes and restarts', async () => {
    warnings();
    const [CALLS, KEYS, LIMIT] = [4000, 20, 50];
    const namespace = `${library} faults`;
    const adapter = new KeyvRedis(server.url);
    const [store, redis] = [new Keyv(adapter), connect(library)];
    onTestFinished(() => adapter.disconnect(true));
    [adapter.client, redis].forEach(dropStuckHandshakes);
    const versions = Array<number>(KEYS).fill(0);
    const acknowledged = [...versions];
    const passed = [...versions];
    const tally = { loads: 0, reads: 0, stale: 0 };
    const service = {
      async read(id: number) {
        const version = versions[id]!;
        await sleep(tally.loads++ % 3);
        return version;
      },
      write: async (id: number) => ++versions[id]!,
      limited: async (id: number) => void passed[id]!++,
    };
    const shared = { namespace, key: ({ args }: { args: unknown[] }) => args[0], storeTimeout: 300 };
    weave(
      service,
      cache({ pointcut: 'read', store, ttl: 600_000, ...shared }),
      evict({ pointcut: 'write', store, ...shared }),
      rateLimit({ pointcut: 'limited', redis, limit: LIMIT, window: 600_000, ...shared }),
    );
    const refusals = new Set<string>();
    const step = async (index: number) => {
      const id = (index * 7) % KEYS;
      if (index % 13 === 0) acknowledged[id] = Math.max(await service.write(id), acknowledged[id]!);
      const least = acknowledged[id]!;
      tally.reads++;
      if ((await service.read(id)) < least) tally.stale++;
      const refusal = await outcome(service.limited(id));
      if (refusal) refusals.add(refusal.code);
    };
    const recovered = () =>
      eventually(async () => {
        const { loads } = tally;
        await service.read(0);
        expect([tally.loads, (await outcome(service.limited(0)))?.code]).toEqual([
          loads,
          expect.not.stringMatching(/DOWN/),
        ]);
      });
    const faults = [
      () => ask('CLIENT', 'KILL', 'TYPE', 'normal'),
      () => (server.freeze(), sleep(700).then(server.thaw)),
      () => server.stop().then(server.start),
      async () => ask('DEL', ...(await ask('KEYS', '*:epoch'))),
    ];

    let next = 0;
    for (const [phase, fault] of faults.entries()) {
      await recovered();
      const end = ((phase + 1) * CALLS) / faults.length;
      let faulting: Promise<unknown> | undefined;
      const worker = async () => {
        while (next < end) {
          if (next === end - 500) faulting = fault();
          await step(next++);
        }
      };
      await Promise.all(Array.from({ length: 100 }, worker));
      await faulting;
    }
    await recovered();

    expect([tally.reads, tally.stale]).toEqual([CALLS, 0]);
    expect(await Promise.all(versions.map((_, id) => service.read(id)))).toEqual(versions);
    expect(Math.max(...passed)).toBeLessThanOrEqual(LIMIT);
    expect(refusals).toEqual(new Set(['ERR_RATE_LIMITED', 'ERR_STORE_DOWN']));
    // The cache, the limit, and the client that asks.
    await eventually(async () => expect((await ask('CLIENT', 'LIST')).trim().split('\n')).toHaveLength(3));
  });
});
