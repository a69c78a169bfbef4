import { after, afterReturning, afterThrowing, around, before, weave } from 'heddle';
import { describe, expect, it } from 'vitest';
import { tick, unhandledDuring } from '../support/index.js';

function source(log: unknown[]) {
  function* sync(fails = false): Generator<number, string, unknown> {
    log.push(yield 1);
    if (fails) throw 'broken';
    yield 2;
    return 'done';
  }
  return {
    sync,
    async *async(fails = false) {
      return yield* sync(fails);
    },
  };
}

describe.each(['sync', 'async'] as const)('after-advice on a %s generator', (name) => {
  function start(fails = false) {
    const log: unknown[] = [];
    const { target } = weave(
      source(log),
      after(name, () => void log.push('after')),
      afterReturning(name, (_, result) => void log.push(`returned ${result}`)),
      afterThrowing(name, (_, error) => void log.push(`threw ${error}`)),
    );
    return { log, iterator: target[name](fails) };
  }

  it('runs once, when the iteration ends', async () => {
    const { log, iterator } = start();
    expect(String(iterator)).toMatch(/Generator/);
    await iterator.next();
    await iterator.next('sent');
    expect(log).toEqual(['sent']);
    expect(await iterator.next()).toEqual({ done: true, value: 'done' });
    await iterator.next();
    expect(log).toEqual(['sent', 'returned done', 'after']);
  });

  it('runs when it throws', async () => {
    const { log, iterator } = start(true);
    await iterator.next();
    await expect((async () => iterator.next('sent'))()).rejects.toBe('broken');
    expect(log).toEqual(['sent', 'threw broken', 'after']);
  });

  it('runs when it is broken off, even before its first step', async () => {
    const looped = start();
    for await (const _ of looped.iterator) break;
    const unstarted = start();
    await unstarted.iterator.return('early');
    expect([looped.log, unstarted.log]).toEqual([
      ['returned undefined', 'after'],
      ['returned early', 'after'],
    ]);
  });
});

describe('an async generator', () => {
  it('waits for async advice, and is still iterable at once', async () => {
    const log: unknown[] = [];
    const slowly = (label: string) => async () => void (await tick(), log.push(label));
    const doubling = around('async', async function* (jp: any) {
      for await (const n of jp.proceed()) yield n * 2;
    });
    const { target } = weave(
      source([]),
      after('async', slowly('after')),
      before('async', slowly('outer')),
      doubling,
      before('async', slowly('inner')),
    );
    for await (const n of target.async()) log.push(n);
    expect(log).toEqual(['outer', 'inner', 2, 4, 'after']);
  });

  it('meets a refusal at its first step', async () => {
    const log: unknown[] = [];
    const { target } = weave(
      source(log),
      before('async', () => JSON.parse('{')),
    );
    const stray = await unhandledDuring(async () => {
      const iterator = target.async();
      await tick();
      await expect(iterator.next()).rejects.toThrow(SyntaxError);
    });
    expect(stray).toEqual([]);
  });
});
