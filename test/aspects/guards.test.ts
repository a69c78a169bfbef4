import { advise, weave } from 'heddle';
import { Authorize, authorize, cache, RateLimit, rateLimit, Validate, validate } from 'heddle/aspects';
import * as v from 'valibot';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { failure, unhandledDuring } from '../support/index.js';
import { fakeTimers, outcome } from './support.js';

describe('authorize', () => {
  it('lets a call through on true, and refuses it on false', () => {
    class Vault {
      @Authorize({ check: ({ args: [user] }) => user === 'owner' })
      open(_user: string) {
        return 'gold';
      }
    }
    expect(new Vault().open('owner')).toBe('gold');
    expect(() => new Vault().open('guest')).toThrow('Access to Vault.open was denied.');
  });

  it.each([false, undefined, null, 1, 'true', {}, []])('refuses on %o, given or promised', async (verdict) => {
    const body = vi.fn();
    for (const check of [() => verdict, async () => verdict, () => ({ then: (go: any) => go(verdict) })]) {
      const call = advise(async () => body(), authorize({ check: check as never }));
      await expect(call()).rejects.toMatchObject({ name: 'CallError', code: 'ERR_DENIED' });
    }
    expect(body).not.toHaveBeenCalled();
  });

  it("passes on the check's own error", async () => {
    const error = new Error('expired');
    await expect(advise(async () => 1, authorize({ check: () => Promise.reject(error) }))()).rejects.toBe(error);
  });

  it('does not run a synchronous method on a promise of true', () => {
    const body = vi.fn();
    failure(
      'ERR_ASYNC_ADVICE',
      advise(() => body(), authorize({ check: () => Promise.resolve(true) })),
    );
    expect(body).not.toHaveBeenCalled();
  });

  it('is asked even when the result is cached', () => {
    let isAllowed = true;
    const read = advise(() => 'secret', cache(), authorize({ check: () => isAllowed }));
    read();
    isAllowed = false;
    expect(read).toThrow('denied');
  });
});

describe('rateLimit', () => {
  it('counts each key apart, and starts again after the window', async () => {
    fakeTimers();
    class Api {
      @RateLimit({ limit: 2, window: 500, key: ({ args: [user] }) => user })
      async get(_user: unknown) {
        return 'ok';
      }
    }
    const call = (user: unknown) => outcome(new Api().get(user));
    expect(await Promise.all([1, 1, '1'].map(call))).toEqual(['ok', 'ok', 'ok']);
    vi.advanceTimersByTime(200);
    expect(await call(1)).toMatchObject({ code: 'ERR_RATE_LIMITED', retryAfter: 300 });
    vi.advanceTimersByTime(300);
    expect(await call(1)).toBe('ok');
    expect(await call(undefined)).toMatchObject({
      code: 'ERR_ASPECT',
      message: expect.stringMatching(/returned undefined/),
    });
  });

  it('counts each method apart without a key', async () => {
    const api = { a: async () => 'a', b: async () => 'b' };
    weave(api, rateLimit({ pointcut: '*', limit: 1, window: 60_000 }));
    const results = await Promise.all([api.a(), api.b(), api.a()].map(outcome));
    expect(results).toMatchObject(['a', 'b', { code: 'ERR_RATE_LIMITED' }]);
  });
});

describe('validate', () => {
  class Users {
    @Validate({ args: [z.object({ name: z.string().trim(), tags: z.array(z.string()) }), v.optional(v.number(), 5)] })
    add(user: unknown, quota?: unknown) {
      return { user, quota };
    }
  }

  it("gives the method the schemas' output", () => {
    expect(new Users().add({ name: ' a ', tags: [], isAdmin: true })).toEqual({
      user: { name: 'a', tags: [] },
      quota: 5,
    });
  });

  it('reports every fault, by parameter name', async () => {
    const error = await outcome((async () => new Users().add({ name: 'a', tags: [1] }, 'many'))());
    expect(error).toMatchObject({
      code: 'ERR_INVALID_ARGUMENTS',
      issues: [{ path: ['user', 'tags', 0] }, { path: ['quota'] }],
    });
    expect(error.message).toMatch(/^Users.add got invalid arguments. user.tags.0: .*; quota: /);
  });

  it('takes schemas by name, and refuses a name that no parameter has', () => {
    const add = (a: unknown, b: unknown) => [a, b];
    expect(advise(add, validate({ args: { b: z.coerce.number() } }))('1', '2')).toEqual(['1', 2]);
    const misspelt = advise(add, validate({ args: { c: z.number() } }));
    expect(failure('ERR_ASPECT', () => misspelt(1, 2))).toContain('are (a, b)');
  });

  it('leaves an omitted argument out', () => {
    expect(advise((...args: unknown[]) => args.length, validate({ args: [null, z.string().optional()] }))()).toBe(0);
  });

  it('checks a result, or the value of a promise', async () => {
    const aspect = validate({ result: z.object({ id: z.number() }) });
    expect(advise(() => ({ id: 1, hash: 'x' }), aspect)()).toEqual({ id: 1 });
    await expect(advise(() => Promise.resolve({ id: '1' }), aspect)()).rejects.toMatchObject({
      code: 'ERR_INVALID_RESULT',
      issues: [{ path: ['result', 'id'] }],
    });
  });

  it('waits for an asynchronous schema only on an asynchronous method', async () => {
    const aspect = validate({ args: [z.string().refine(async (name) => name !== 'taken')] });
    const register = advise(async (name: string) => name, aspect);
    expect(await register('free')).toBe('free');
    await expect(register('taken')).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENTS' });
    const sync = advise((name: string) => name, aspect);
    expect(await unhandledDuring(() => failure('ERR_ASYNC_ADVICE', () => sync('free')))).toEqual([]);
  });
});

describe('a zod check that throws', () => {
  const secure = z.string().refine((text) => new URL(text).protocol === 'https:');

  it('gives its own error to the caller, as it does on an asynchronous method', async () => {
    const invalid = expect.objectContaining({ code: 'ERR_INVALID_URL' });
    expect(() => advise((url: string) => url, validate({ args: [secure] }))('nope')).toThrow(invalid);
    expect(advise(() => 'nope', validate({ result: secure }))).toThrow(invalid);
    await expect(advise(async (url: string) => url, validate({ args: [secure] }))('nope')).rejects.toThrow(invalid);
  });

  it('does so whatever its message says', () => {
    const schema = z.string().refine((name) => JSON.parse(name));
    expect(() => advise((name: string) => name, validate({ args: [schema] }))('async')).toThrow(SyntaxError);
  });
});
