import { Writable } from 'node:stream';
import { type } from 'arktype';
import { advise } from 'heddle';
import * as aspects from 'heddle/aspects';
import { cache, evict, log, retry, validate } from 'heddle/aspects';
import { BehaviorSubject, defer, firstValueFrom, map, of, shareReplay } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import winston from 'winston';
import { tick } from '../../support/index.js';
import { COVERING } from '../databases.js';
import { outcome } from '../support.js';

describe('RxJS', () => {
  it.each(COVERING)('%s refuses an Observable, and names firstValueFrom', async (name, options) => {
    const aspect = (aspects as any)[name]({ ...options, async: true });
    for (const method of [() => of(1), async () => (await tick(), of(1))]) {
      const refusal = await outcome(advise(method as () => any, aspect)());
      expect(refusal).toMatchObject({ code: 'ERR_ASPECT', message: expect.stringContaining('firstValueFrom') });
    }
    expect(await advise(() => firstValueFrom(of(1)), aspect)()).toBe(1);
  });

  it('retry gives a Subject, which starts no work', async () => {
    const subject = new BehaviorSubject(1);
    expect(await advise(async () => subject, retry())()).toBe(subject);
  });

  it('cache keeps a shared Observable, and evict follows one that writes', async () => {
    let value = 'old';
    const load = vi.fn(() => of(value));
    const read = advise(() => defer(load).pipe(shareReplay(1)), cache({ namespace: 'rx' }));
    const write = advise(() => of('new').pipe(map((next) => (value = next))), evict({ namespace: 'rx' }))();
    expect([await firstValueFrom(read()), await firstValueFrom(read()), load.mock.calls.length]).toEqual([
      'old',
      'old',
      1,
    ]);
    expect([await firstValueFrom(write), await firstValueFrom(read())]).toEqual(['new', 'new']);
  });
});

it.each(['the logger', 'a child'])('log gives winston a message and fields, through %s', async (kind) => {
  const records: unknown[] = [];
  const stream = new Writable({ write: (line, _, done) => (records.push(JSON.parse(line)), done()) });
  const root = winston.createLogger({ transports: [new winston.transports.Stream({ stream })] });
  const logger = kind === 'a child' ? root.child({ service: 'users' }) : root;
  const login = (level: 'info' | 'debug') =>
    advise(function login(_name: string, _password: string) {
      throw new Error('locked');
    }, log({ logger, level }));
  for (const level of ['info', 'debug'] as const) expect(() => login(level)('%s', 'hunter2')).toThrow('locked');
  const failed = { level: 'error', message: 'error login', error: { message: 'locked' } };
  await vi.waitFor(() => expect(records).toHaveLength(3), 30_000);
  expect(records).toMatchObject([
    { level: 'info', message: 'enter login', event: 'enter', args: { _name: '%s', _password: '[redacted]' } },
    failed,
    failed,
  ]);
});

it("validate gives arktype's paths as they are", async () => {
  const schema = type({ lines: type({ count: 'number' }).array(), name: 'string' });
  const place = advise(async (_order: unknown, _note: unknown) => {}, validate({ args: [schema, type('string')] }));
  const { issues } = await outcome(place({ lines: [{ count: 'x' }] }, 1));
  expect(issues.map(({ path }: { path: unknown }) => path)).toStrictEqual([
    ['_order', 'lines', 0, 'count'],
    ['_order', 'name'],
    ['_note'],
  ]);
});
