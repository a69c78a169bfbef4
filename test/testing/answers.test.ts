import { restoreAll, spy } from 'heddle/testing';
import { afterEach, describe, expect, it } from 'vitest';
import { failure, unhandledDuring } from '../support/index.js';
import { Service } from './support.js';

afterEach(restoreAll);

const busy = new Error('busy');

function setUp() {
  const service = new Service();
  return { service, s: spy(service) };
}

describe('answers', () => {
  it('runs the real method unless an answer is given', () => {
    const { service, s } = setUp();
    s.on('send').times(1);
    expect(service.send(1)).toBe('real');
    expect(service.sent).toEqual([[1]]);
  });

  it('gives values in turn, repeats the last, and skips the real method', () => {
    const { service, s } = setUp();
    s.on('send').returns('a', 'b');
    expect([service.send(), service.send(), service.send()]).toEqual(['a', 'b', 'b']);
    expect(service.sent).toEqual([]);
  });

  it('chains returns, throws and does', () => {
    const { service, s } = setUp();
    s.on('send')
      .returns('a')
      .throws(busy)
      .does((jp) => `${jp.proceed(['changed'])}!`);

    expect(service.send()).toBe('a');
    expect(() => service.send()).toThrow(busy);
    expect([service.send('given'), service.send()]).toEqual(['real!', 'real!']);
    expect(service.sent).toEqual([['changed'], ['changed']]);
  });

  it('gives an answer that is added after the last has repeated', () => {
    const { service, s } = setUp();
    const sending = s.on('send').returns('a');
    service.send();
    service.send();
    sending.returns('b', 'c');
    expect([service.send(), service.send()]).toEqual(['b', 'c']);
  });

  it('keeps an async method async, whatever the answer', async () => {
    const { service, s } = setUp();
    s.on('load')
      .returns('a')
      .throws(busy)
      .does(({ args: [id] }) => `fake ${id}`);

    const results = [service.load(1), service.load(2), service.load(3)];
    for (const result of results) expect(result).toBeInstanceOf(Promise);
    expect(await Promise.allSettled(results)).toMatchObject([{ value: 'a' }, { reason: busy }, { value: 'fake 3' }]);
  });

  it('gives promises for a method that is not declared async, and none before it is called', async () => {
    const client = { fetch: (): Promise<string> => Promise.resolve('real') };
    expect(await unhandledDuring(() => spy(client).on('fetch').resolves('a').rejects(busy))).toEqual([]);
    await expect(client.fetch()).resolves.toBe('a');
    await expect(client.fetch()).rejects.toBe(busy);
  });

  it('lets the earliest interaction that is not used up win', () => {
    const { service, s } = setUp();
    s.on('send').with('x').times(1).returns('first');
    s.on('s*').atMost(2).returns('second');
    s.on('send').returns('third');

    expect(['y', 'x', 'x', 'x', 'y'].map((text) => service.send(text))).toEqual([
      'second',
      'first',
      'second',
      'third',
      'third',
    ]);
    s.verify();
  });

  it('holds a thousand interactions on one method', () => {
    const { service, s } = setUp();
    for (let id = 0; id < 1000; id++) s.on('send').with(id).returns(`fake ${id}`);
    expect([service.send(999), service.send(1000)]).toEqual(['fake 999', 'real']);
  });

  it('refuses an answer that is none', () => {
    const sending = setUp().s.on('send') as any;
    expect(failure('ERR_ASPECT', () => sending.does('text'))).toContain('use returns()');
    expect(failure('ERR_ASPECT', () => sending.throws())).toContain('no error');
  });
});

describe('calls', () => {
  it('lists name, target, arguments and outcome, with no interaction declared', () => {
    const { service, s } = setUp();
    service.send('Foo', 1);
    service.close();

    expect(s.calls('send')).toStrictEqual([
      { name: 'send', target: service, args: ['Foo', 1], outcome: { status: 'returned', value: 'real' } },
    ]);
    expect(s.calls().map(({ name }) => name)).toEqual(['send', 'close']);
    expect(s.calls(/^c/)).toHaveLength(1);
  });

  it('records a call once however many pointcuts select it, with the arguments as they came', () => {
    const { service, s } = setUp();
    s.on('s*').does((jp) => jp.proceed(jp.args.fill('changed')));
    s.on(/send/);
    service.send('given');
    expect(s.calls().map(({ args }) => args)).toEqual([['given']]);
  });

  it('records what was thrown, and follows a promise until it settles', async () => {
    const { service, s } = setUp();
    s.on('send').throws(busy);
    s.on('load').with(2).rejects(busy);
    expect(() => service.send()).toThrow(busy);
    const loading = Promise.allSettled([service.load(1), service.load(2)]);
    const outcomes = () => s.calls().map(({ outcome }) => outcome);
    const threw = { status: 'threw', error: busy };

    expect(outcomes()).toEqual([threw, { status: 'pending' }, { status: 'pending' }]);
    await loading;
    expect(outcomes()).toEqual([threw, { status: 'returned', value: 'item 1' }, threw]);
  });

  it("keeps a promise's extra members, reports its unhandled rejection, and starts no lazy query", async () => {
    const query = { then: () => expect.unreachable() };
    const client = {
      fetch: () => Object.assign(Promise.resolve(1), { cancel: () => 'cancelled' }),
      fail: () => Promise.reject(busy),
      query: () => query,
    };
    spy(client);
    expect(client.fetch().cancel()).toBe('cancelled');
    expect(client.query() === query).toBe(true);
    expect(await unhandledDuring(() => void client.fail())).toEqual([busy]);
  });
});
