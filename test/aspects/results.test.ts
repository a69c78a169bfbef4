import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { advise } from 'heddle';
import * as aspects from 'heddle/aspects';
import { cache, currentSignal, currentTransaction, evict, timeout, transactional } from 'heddle/aspects';
import Keyv from 'keyv';
import { describe, expect, it, vi } from 'vitest';
import { tick } from '../support/index.js';
import { COVERING, recordingAdapter } from './databases.js';
import { fakeTimers, outcome, warnings } from './support.js';

const webStream = (content: string) => new Blob([content]).stream();
class Download {
  body = Readable.from(['body']);
}
const READ_ONCE: [string, () => unknown, (result: any) => unknown][] = [
  ['a Node stream', () => Readable.from(['body']), text],
  ['a web stream', () => webStream('body'), text],
  ['a Response', () => new Response('body'), (response) => response.text()],
  ['an iterator', () => ['body'].values(), (iterator) => [...iterator].join()],
  ['a stream in a plain result', () => ({ parts: [{ body: Readable.from(['body']) }] }), (r) => text(r.parts[0].body)],
  ['a stream in a Map', () => new Map([[1, webStream('body')]]), (map) => text(map.get(1))],
  ['a stream in an instance', () => new Download(), ({ body }) => text(body)],
];
const lazily = (work: () => unknown) => ({ then: (resolve: (value: unknown) => void) => resolve(work()) });

describe('a lazy result starts inside its aspects', () => {
  class Deferred extends Promise<unknown> {
    work = (): unknown => undefined;
    override then(resolve: any): any {
      return resolve(this.work());
    }
  }

  it.each([
    ['a thenable', lazily],
    ['a thenable that gives another', (work: () => unknown) => lazily(() => lazily(work))],
    ['a subclass of Promise', (work: () => unknown) => Object.assign(new Deferred(() => {}), { work })],
  ])('%s', async (_, defer) => {
    const { adapter, events } = recordingAdapter();
    const write = () => void events.push(`write in ${currentTransaction(adapter)}, ${currentSignal()?.aborted}`);
    await advise(() => defer(write), [timeout({ ms: 60_000, async: true }), transactional({ adapter })])();
    expect(events).toEqual(['begin 1', 'write in 1, false', 'commit 1']);
  });

  it('evict leaves a query unstarted, and evicts again once it has run', async () => {
    let value = 'old';
    const read = advise(() => value, cache({ namespace: 'lazy' }));
    const query = advise(() => lazily(() => (value = 'new')), evict({ namespace: 'lazy' }))();
    expect([read(), await query, read()]).toEqual(['old', 'new', 'new']);
  });
});

describe.each(COVERING)('%s', (name, options) => {
  const under = (method: () => unknown) =>
    outcome(advise(method, (aspects as any)[name]({ ...options, async: true }))());

  it.each([
    ['stream', () => new Readable({ construct: (done) => done(new Error('no such file')) })],
    ['stream', () => webStream('body')],
    ['iterator', () => ({ async *[Symbol.asyncIterator]() {} })],
    ['iterator', () => ({ next() {}, [Symbol.iterator]() {} })],
  ])('refuses a %s that is returned before any work is done', async (kind, make) => {
    const refusal = { code: 'ERR_ASPECT', message: expect.stringMatching(`^${name} cannot cover .* ${kind},`) };
    expect([await under(make), await under(async () => make())]).toMatchObject([refusal, refusal]);
  });

  it('gives a Response, and an iterator over a collection', async () => {
    expect(await (await under(() => Response.json({ ok: true }))).json()).toEqual({ ok: true });
    expect([...(await under(() => new Set([1]).values()))]).toEqual([1]);
  });

  it(`${name === 'transactional' ? 'refuses' : 'gives'} a stream that the method has opened`, async () => {
    const result = await under(async () => (await tick(), Readable.from(['body'])));
    if (name === 'transactional') expect(result).toMatchObject({ code: 'ERR_ASPECT' });
    else expect(await text(result)).toBe('body');
  });
});

describe('transactional', () => {
  const respond = (
    adapter: aspects.TransactionAdapter,
    pull: (controller: ReadableStreamDefaultController) => unknown,
  ) => outcome(advise(async () => new Response(new ReadableStream({ pull } as never)), transactional({ adapter }))());

  it("has a Response's body made before it commits", async () => {
    const { adapter, events } = recordingAdapter();
    const response = await respond(adapter, async (controller) => {
      await tick();
      events.push(`read in ${currentTransaction(adapter)}`);
      controller.enqueue(Buffer.from('rows'));
      controller.close();
    });
    expect([events, await response.text()]).toEqual([['begin 1', 'read in 1', 'commit 1'], 'rows']);
  });

  it('rolls back for a body that fails, is too big, or does not end', async () => {
    fakeTimers();
    const { adapter, events } = recordingAdapter();
    const failed = await respond(adapter, () => Promise.reject('failed'));
    const big = await respond(adapter, (controller) => controller.enqueue(new Uint8Array(1e6)));
    const endless = respond(adapter, () => new Promise(() => {}));
    await vi.runAllTimersAsync();
    expect([failed, big, await endless]).toMatchObject(['failed', { code: 'ERR_ASPECT' }, { code: 'ERR_ASPECT' }]);
    expect(events.filter((event) => event.startsWith('rollback'))).toHaveLength(3);
  });

  it('lets a joined call give a stream, which its caller reads in the transaction', async () => {
    const { adapter } = recordingAdapter();
    const rows = advise(async () => Readable.from(['body']), transactional({ adapter }));
    expect(await advise(async () => text(await rows()), transactional({ adapter }))()).toBe('body');
  });
});

describe.each(['memory', 'Keyv'])('cache in %s', (kind) => {
  it.each(READ_ONCE)('gives each caller %s of its own, and warns once', async (_, make, read) => {
    const seen = warnings();
    const get = advise(async () => (await tick(), make()), cache(kind === 'Keyv' ? { store: new Keyv() } : {}));
    const results = [...(await Promise.all([get(), get(), get()])), await get()];
    expect(await Promise.all(results.map((each) => read(each)))).toEqual(Array(4).fill('body'));
    expect(seen).toEqual([expect.stringContaining('can be read only once')]);
  });
});

it('cache keeps a client that holds a connection', () => {
  class Client {
    socket = new PassThrough();
  }
  const connect = advise(() => new Client(), cache());
  expect(connect()).toBe(connect());
});
