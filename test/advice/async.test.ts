import { runInNewContext } from 'node:vm';
import { after, afterReturning, afterThrowing, around, before, weave } from 'heddle';
import { describe, expect, it, vi } from 'vitest';
import { failure, tick, unhandledDuring } from '../support/index.js';

const refuse = () => {
  throw new Error('refused');
};

describe('a returned promise', () => {
  it.each([
    ['this realm', Promise],
    ['another realm', runInNewContext('Promise')],
    ['a subclass', class extends Promise<unknown> {}],
  ])('of %s is waited for by after-advice', async (_, Type) => {
    const seen: unknown[] = [];
    const target = { good: () => Type.resolve(1), bad: () => Type.reject(2) };
    const see = async (_: unknown, outcome: unknown) => void (await tick(), seen.push(outcome));
    weave(target, afterReturning('*', see), afterThrowing('*', see));
    expect(await target.good()).toBe(1);
    await expect(target.bad()).rejects.toBe(2);
    expect(seen).toEqual([1, 2]);
  });

  it('is the very same one where no advice has to wait for it', () => {
    const promise = Promise.resolve();
    const { target } = weave(
      { load: () => promise },
      before('*', () => {}),
      around('*', (jp) => jp.proceed()),
    );
    expect(target.load()).toBe(promise);
  });

  it('keeps its extra members', async () => {
    class ApiPromise extends Promise<string> {
      #response = 'response';
      constructor() {
        super((resolve) => resolve('unparsed'));
      }
      override then(onValue?: any, onError?: any): any {
        return Promise.resolve(`parsed ${this.#response}`).then(onValue, onError);
      }
      withResponse() {
        return this.#response;
      }
      chained() {
        return this;
      }
    }
    const cancel = vi.fn();
    const target = { api: () => new ApiPromise(), task: () => Object.assign(Promise.resolve(1), { cancel, id: 7 }) };
    weave(
      target,
      after('*', () => {}),
      afterReturning('*', () => {}),
    );
    const [api, task] = [target.api(), target.task()];
    task.cancel('why');
    expect(cancel).toHaveBeenCalledWith('why');
    expect([task.id, await task, api.withResponse(), await api]).toEqual([7, 1, 'response', 'parsed response']);
    expect(api).toBeInstanceOf(ApiPromise);
    expect(api.chained()).toBe(api);
  });

  it("keeps its functions' own members, and is seen to end through a getter that awaits it", async () => {
    class Command extends Promise<number> {
      pipe = Object.assign((to: string) => to, { stderr: () => 'stderr' });
      override then(onValue?: any, onError?: any): any {
        return Promise.resolve(3).then(onValue, onError);
      }
      get exitCode(): Promise<number> {
        return this.then((code: number) => code);
      }
    }
    const seen: unknown[] = [];
    const { target } = weave(
      { run: () => new Command(() => {}) },
      afterReturning('*', (_, code) => void seen.push(code)),
      after('*', () => void seen.push('after')),
    );
    const command = target.run();
    expect([command.pipe('out'), command.pipe.stderr(), command.pipe.length]).toEqual(['out', 'stderr', 1]);
    await tick();
    expect(seen).toEqual([]);
    expect(await command.exitCode).toBe(3);
    expect(seen.sort()).toEqual([3, 'after']);
  });

  it('is reported once if its rejection goes unhandled', async () => {
    const { target } = weave(
      { load: async () => refuse() },
      after('*', () => {}),
      afterThrowing('*', () => {}),
    );
    expect(await unhandledDuring(() => void target.load())).toHaveLength(1);
  });
});

describe('another thenable', () => {
  it('is a result like any other when the method returns it', () => {
    const query = { then: vi.fn(), [Symbol.toStringTag]: 'Promise' };
    const seen = vi.fn();
    const { target } = weave({ find: () => query }, afterReturning('*', seen));
    expect(target.find()).toBe(query);
    expect(seen.mock.calls[0]![1]).toBe(query);
    expect(query.then).not.toHaveBeenCalled();
  });

  it('counts as a promise when advice returns it', async () => {
    const advice = before('*', () => ({ then: (_: unknown, reject: any) => reject('refused') }) as any);
    const { target } = weave({ async load() {}, plain() {} }, advice);
    await expect(target.load()).rejects.toBe('refused');
    failure('ERR_ASYNC_ADVICE', () => target.plain());
  });
});

describe('on an asynchronous method', () => {
  it("advice's promises are awaited in order", async () => {
    const log: string[] = [];
    const slowly = (label: string) => async () => void (await tick(), log.push(label));
    const target = { load: async () => log.push('body') };
    weave(
      target,
      before('*', slowly('a')),
      after('*', slowly('d')),
      before('*', slowly('b')),
      afterReturning('*', slowly('c')),
    );
    expect(await target.load()).toBe(3);
    expect(log).toEqual(['a', 'b', 'body', 'c', 'd']);
  });

  it('the body starts at once if no advice waits', () => {
    const body = vi.fn();
    void weave(
      { load: async () => body() },
      before('*', () => {}),
    ).target.load();
    expect(body).toHaveBeenCalled();
  });

  it.each([before, around])(
    'an error from advice is a rejection, for the caller and for proceed',
    async (make: any) => {
      await expect(weave({ async load() {} }, make('*', refuse)).target.load()).rejects.toThrow('refused');
      const recovering = around('*', (jp: any) => jp.proceed().catch(() => 'recovered'));
      expect(await weave({ async load() {} }, recovering, make('*', refuse)).target.load()).toBe('recovered');
    },
  );

  it('a promise of false stops the call', async () => {
    const { target } = weave({ async load() {} }, before('*', (async () => false) as any));
    await expect(target.load()).rejects.toMatchObject({ code: 'ERR_ASPECT' });
  });

  it("around advice's plain result is still a promise", async () => {
    await expect(
      weave(
        { async load() {} },
        around('*', () => 1),
      ).target.load(),
    ).resolves.toBe(1);
  });

  it('concurrent calls keep their own target and args', async () => {
    class Account {
      constructor(readonly id: number) {}
      async read(n: number) {
        return [this.id, n];
      }
    }
    weave(
      Account,
      around('*', async (jp) => (await tick(), jp.proceed())),
    );
    expect(await Promise.all([new Account(1).read(2), new Account(3).read(4)])).toEqual([
      [1, 2],
      [3, 4],
    ]);
  });

  it('{ async: true } on any advice makes it one', async () => {
    const target = { load: () => 1, fail: () => 1 };
    weave(
      target,
      before('*', async () => {}),
      before('load', () => {}, { async: true }),
      before('fail', refuse, { async: true }),
    );
    await expect(target.load()).resolves.toBe(1);
    await expect(target.fail()).rejects.toThrow('refused');
  });
});

describe('on a synchronous method', () => {
  it.each([before, around])('an async function is refused when weaving, with both fixes', (make: any) => {
    const target = { load: () => 1 };
    const message = failure('ERR_ASYNC_ADVICE', () =>
      weave(
        target,
        make('*', async () => {}),
      ),
    );
    expect(message).toMatch(/Declare the method async.*\{ async: true \}/);
    expect(target.load()).toBe(1);
  });

  it('a promise from before-advice stops the call, and leaves no stray rejection', async () => {
    const body = vi.fn();
    const { target } = weave(
      { load: () => body() },
      before('*', () => Promise.reject(new Error())),
    );
    expect(await unhandledDuring(() => failure('ERR_ASYNC_ADVICE', () => target.load()))).toEqual([]);
    expect(body).not.toHaveBeenCalled();
  });

  it("a promise from after-advice is an error, unless the method's own error stands", async () => {
    const { target } = weave(
      { load: () => 1, fail: refuse },
      after('*', async () => Promise.reject(new Error())),
    );
    const stray = await unhandledDuring(() => {
      failure('ERR_ASYNC_ADVICE', () => target.load());
      expect(() => target.fail()).toThrow('refused');
    });
    expect(stray).toEqual([]);
  });

  it('around advice that is not async owns the result', async () => {
    await expect(
      weave(
        { load: () => 1 },
        around('*', () => Promise.resolve(2)),
      ).target.load(),
    ).resolves.toBe(2);
  });

  it('async advice fails closed once the advice that made the method asynchronous is gone', () => {
    const target = { load: () => 1 };
    const forcing = weave(
      target,
      before('*', () => {}, { async: true }),
    );
    weave(
      target,
      around('*', async (jp) => jp.proceed()),
    );
    forcing.unweave();
    failure('ERR_ASYNC_ADVICE', () => target.load());
  });
});
