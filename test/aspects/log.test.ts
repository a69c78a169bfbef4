import { Console } from 'node:console';
import { Writable } from 'node:stream';
import fc from 'fast-check';
import { advise, weave } from 'heddle';
import { Log, log, type LogOptions } from 'heddle/aspects';
import { pino } from 'pino';
import { describe, expect, it, vi } from 'vitest';
import { unhandledDuring } from '../support/index.js';
import { fakeTimers, outcome, sleep, warnings } from './support.js';

function sink() {
  const written: string[] = [];
  const stream = new Writable({ write: (chunk, _, done) => (written.push(String(chunk)), done()) });
  return { written, stream, logger: pino(stream), records: () => written.map((line) => JSON.parse(line)) };
}

/** How one argument appears in pino's output. */
function logged(value: unknown, options: LogOptions = {}) {
  const { logger, records } = sink();
  advise((input: unknown) => input, log({ logger, ...options }))(value);
  return records()[0].args.input;
}

describe('log', () => {
  it('writes entry, exit and error to pino, with arguments by name', async () => {
    fakeTimers();
    const { logger, records } = sink();
    class Accounts {
      @Log({ logger, result: true })
      async find(name: string, limit: number) {
        await sleep(25);
        if (limit < 0) throw Object.assign(new RangeError('negative', { cause: 'a typo' }), { status: 400 });
        return [name];
      }
    }
    for (const limit of [1, -1])
      await Promise.all([outcome(new Accounts().find('Zoë 日本', limit)), vi.runAllTimersAsync()]);
    const error = {
      name: 'RangeError',
      message: 'negative',
      stack: expect.stringMatching(/log.test/),
      cause: 'a typo',
      status: 400,
    };
    expect(records()).toMatchObject([
      { level: 30, msg: 'enter Accounts.find', method: 'Accounts.find', args: { name: 'Zoë 日本', limit: 1 } },
      { level: 30, event: 'exit', durationMs: 25, result: ['Zoë 日本'] },
      { event: 'enter' },
      { level: 50, event: 'error', durationMs: 25, args: { limit: -1 }, error },
    ]);
  });

  it('writes only failures when its level is off, and leaves out what it is told to', () => {
    const { logger, records } = sink();
    const parse = advise((json: string) => JSON.parse(json), log({ logger, level: 'debug', args: false }));
    parse('1');
    expect(() => parse('{')).toThrow(SyntaxError);
    expect(records().map(({ event, args }) => [event, args])).toEqual([['error', undefined]]);
  });

  it('redacts by parameter and member name, and where an error quotes the secret', () => {
    const { logger, records, written } = sink();
    const service = {
      login(_user: string, password: string, { apiKey }: { apiKey: string }) {
        throw new Error(`${password} and ${apiKey} are wrong`);
      },
      setPassword(_value: string) {},
      revoke(..._tokens: string[]) {},
      issueToken: () => 'hunter2',
    };
    weave(service, log({ pointcut: '*', logger, result: true }));
    expect(() => service.login('ann', 'hunter2', { apiKey: 'hunter3' })).toThrow('hunter2');
    service.setPassword('hunter2');
    service.revoke('hunter2', 'hunter3');
    service.issueToken();
    expect(records()[0].args).toEqual({ _user: 'ann', password: '[redacted]', arg2: { apiKey: '[redacted]' } });
    expect(written).toHaveLength(8);
    expect(written.join()).not.toContain('hunter');
  });

  it.each<unknown>([
    { a: [{ b: { Access_Token: 'hunter2' } }] },
    { credentials: { anything: 'hunter2' } },
    { headers: { Authorization: 'hunter2', 'x-api-key': 'hunter2', 'set-cookie': ['hunter2'] } },
    { dbPass: 'hunter2' },
    new Map([['password', 'hunter2']]),
    ['Host', 'example.test', 'Cookie', 'hunter2'],
    new (class User {
      secret = 'hunter2';
    })(),
    Object.assign(new Error('failed'), { config: { auth: 'hunter2' } }),
    'postgres://app:hunter2@localhost/db',
    new URL('https://example.test/?page=1&access_token=hunter2'),
    'Bearer hunter2hunter2',
    '{"password": "hunter2"}',
  ])('redacts within %o', (value) => {
    const shown = JSON.stringify(logged(value));
    expect(shown).toContain('[redacted]');
    expect(shown).not.toContain('hunter2');
  });

  it('redacts further names, and leaves harmless ones', () => {
    const value = { author: 'Basic information', shipping: 'a=b', birth_date: 'x', ibanNumber: 'x' };
    expect(logged(value, { redact: ['birthDate', /^iban/g] })).toEqual({
      ...value,
      birth_date: '[redacted]',
      ibanNumber: '[redacted]',
    });
  });

  it('shows awkward values, and runs none of their code', () => {
    const run = vi.fn();
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const value: any = { big: 5n, when: new Date(0), set: new Set([NaN]), bytes: Buffer.alloc(9), proxy, toJSON: run };
    Object.defineProperty((value.self = value), 'lazy', { get: run, enumerable: true });
    expect(logged(value)).toEqual({
      big: '5n',
      when: '1970-01-01T00:00:00.000Z',
      set: ['NaN'],
      bytes: '[9 bytes]',
      proxy: '[unreadable]',
      toJSON: '[function]',
      self: '[circular]',
      lazy: '[getter]',
    });
    expect(run).not.toHaveBeenCalled();
  });

  it('bounds huge values', () => {
    let wide: unknown = 'x'.repeat(1e6);
    for (let depth = 0; depth < 5; depth++) wide = Array(1000).fill(wide);
    let deep = {};
    for (let depth = 0; depth < 1e5; depth++) deep = { deep };
    for (const value of [wide, deep, 'x'.repeat(1e7), 7n ** 100_000n, Array(2 ** 31)]) {
      expect(JSON.stringify(logged(value)).length).toBeLessThan(25_000);
    }
  });

  it('writes one line to the console for each event, whatever the text', () => {
    const text = fc.string({ unit: fc.constantFrom('\n', '\r', '\u2028', '\u0085', '\u001b', '%s', '"', '\\', 'é') });
    const property = fc.property(text, (input) => {
      const { stream, written } = sink();
      const fail = (value: object) => {
        throw new Error(Object.keys(value)[0]);
      };
      expect(() => advise(fail, log({ logger: new Console(stream) }))({ [input]: input })).toThrow();
      expect(written).toHaveLength(2);
      for (const line of written) expect(line).toMatch(/^[^\p{Cc}\u2028]+\n$/u);
      expect(JSON.parse(written[0]!.slice('enter fail '.length))).toEqual({ args: { value: { [input]: input } } });
    });
    fc.assert(property, { seed: 5, numRuns: 50 });
  });

  it('outlives a logger that throws or rejects, with one warning', async () => {
    const seen = warnings();
    const logger = { info: () => JSON.parse('{'), error: () => Promise.reject(new Error('disk full')) };
    const parse = advise((json: string) => JSON.parse(json), log({ logger }));
    expect(parse('1')).toBe(1);
    expect(await unhandledDuring(() => expect(() => parse('?')).toThrow('"?"'))).toEqual([]);
    expect(seen).toEqual([expect.stringContaining('The logger of log failed')]);
  });
});
