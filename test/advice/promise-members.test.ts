import { advise, after, afterReturning, afterThrowing, before, weave } from 'heddle';
import { describe, expect, it } from 'vitest';
import { unhandledDuring } from '../support/index.js';

/** Like an SDK's reply: its body can be read once, and awaiting it does that. */
class Reply extends Promise<unknown> {
  readonly #response: Response;
  #parsed: Promise<unknown> | undefined;
  constructor(body: string) {
    super((resolve) => resolve(null));
    this.#response = new Response(body);
  }
  get isStarted() {
    return this.#response.bodyUsed;
  }
  override then(onValue?: any, onError?: any): any {
    return (this.#parsed ??= this.#response.json()).then(onValue, onError);
  }
  async raw() {
    return this.#response;
  }
  async *[Symbol.asyncIterator]() {
    yield* (await this) as unknown[];
  }
}

function observed<Result>(method: () => Result) {
  const seen: unknown[] = [];
  const call = advise(
    method,
    after(() => void seen.push('after')),
    afterReturning((_, value) => void seen.push(value)),
    afterThrowing((_, error) => void seen.push((error as Error).name)),
  );
  return { call, seen };
}

const turn = () => new Promise((resolve) => setTimeout(resolve));
const refuse = () => {
  throw new Error('refused');
};

describe('a Promise subclass with a then of its own', () => {
  it('is left for the caller to start, and after-advice runs once when the caller does', async () => {
    const { call, seen } = observed(() => new Reply('[1]'));
    const reply = call();
    await turn();
    expect([reply instanceof Reply, reply.isStarted, seen]).toEqual([true, false, []]);
    expect([await reply, await reply.finally(() => {}), await Promise.all([reply])]).toEqual([[1], [1], [[1]]]);
    expect(seen).toEqual([[1], 'after']);
  });

  it('reports its failure to after-advice and to catch', async () => {
    const { call, seen } = observed(() => new Reply('{'));
    expect(await call().catch((error) => error.name)).toBe('SyntaxError');
    expect(seen).toEqual(['SyntaxError', 'after']);
  });

  it('ends with the promise of a member that does not await it', async () => {
    const { call, seen } = observed(() => new Reply('[1]'));
    const response = await call().raw();
    expect(seen).toEqual([response, 'after']);
    expect(await response.text()).toBe('[1]');
  });

  it('ends with its own value where a member awaits it', async () => {
    const original = new Reply('[1,2]');
    const { call, seen } = observed(() => original);
    const items = [];
    for await (const item of call()) items.push(item);
    expect([items, seen]).toEqual([
      [1, 2],
      [[1, 2], 'after'],
    ]);
    expect(Object.hasOwn(original, 'then')).toBe(false);
  });

  it('gives an error of the advice to a caller who takes any of those ways', async () => {
    const call = advise(() => new Reply('[1]'), afterReturning(refuse));
    await expect(Promise.resolve(call())).rejects.toThrow('refused');
    await expect(call().raw()).rejects.toThrow('refused');
    await expect(call()[Symbol.asyncIterator]().next()).rejects.toThrow('refused');
  });

  it('is not started by a cflow', async () => {
    const { target } = weave(
      { get: () => new Reply('[1]') },
      before('cflow(get)', () => {}),
    );
    expect(await (await target.get().raw()).text()).toBe('[1]');
  });
});

describe('a failure of a promise that has members', () => {
  const failing = () => {
    const promise = Promise.reject(new RangeError());
    return Object.assign(promise, {
      id: () => 7,
      withStatus: () => promise.then((data) => ({ data })),
      safely: () => promise.catch(() => 'safe'),
      onError: (listener: (error: Error) => void) => void promise.catch(listener),
    });
  };
  type Failing = ReturnType<typeof failing>;

  it.each<[string, (promise: Failing) => Promise<unknown>, unknown]>([
    ["a member's promise", (promise) => promise.withStatus().catch(({ name }) => name), 'RangeError'],
    ['a member that catches it', (promise) => promise.safely(), 'safe'],
    ['a callback', (promise) => new Promise((resolve) => promise.onError(({ name }) => resolve(name))), 'RangeError'],
  ])('is handled if the caller hears of it through %s', async (_, hear, expected) => {
    const { call, seen } = observed(failing);
    expect(await unhandledDuring(async () => expect(await hear(call())).toBe(expected))).toEqual([]);
    expect(seen).toEqual(['RangeError', 'after']);
  });

  it('is reported once if nobody hears of it', async () => {
    const { call } = observed(failing);
    expect(await unhandledDuring(() => void call().id())).toHaveLength(1);
    expect(await unhandledDuring(() => void call().withStatus())).toHaveLength(1);
  });

  it("is replaced by an error of the advice, in a member's promise too", async () => {
    const call = advise(failing, afterThrowing(refuse));
    expect(await unhandledDuring(() => expect(call().safely()).rejects.toThrow('refused'))).toEqual([]);
  });
});
