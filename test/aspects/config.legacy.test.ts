import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { explain, weave } from 'heddle';
import { loadConfig } from 'heddle/config';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { outcome } from './support.js';

async function load(entries: string[], values: Record<string, unknown> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'heddle-aspects-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'heddle.config.yaml');
  writeFileSync(path, `aspects:\n${entries.map((entry) => `  - { ${entry} }\n`).join('')}`);
  return loadConfig(path, { aspects: values });
}

/** Weaves `run` with one ready-made aspect, from config. */
async function configured(name: string, options: string, body: (...args: any[]) => unknown, values = {}) {
  const service = { run: async (...args: unknown[]) => body(...args) };
  weave(service, await load([`use: ${name}, pointcut: run, options: { ${options} }`], values));
  expect(explain(service)[0]!.advice).toMatchObject([{ name }]);
  return (...args: unknown[]) => outcome(service.run(...args));
}

const echo = (value: unknown) => value;
const never = () => new Promise(() => {});

describe('from config', () => {
  it('trace', async () => {
    const end = vi.fn();
    const tracer = { startSpan: () => ({ end }) };
    await (
      await configured('trace', 'tracer: { use: tracer }', echo, { tracer })
    )();
    expect(end).toHaveBeenCalledOnce();
  });

  it('log', async () => {
    const logger = { info: vi.fn(), error: vi.fn() };
    await (
      await configured('log', 'logger: { use: logger }, redact: [iban]', echo, { logger })
    )({ iban: 1 });
    expect(logger.info.mock.calls[0]![0]).toContain('"iban":"[redacted]"');
  });

  it('fallback', async () => {
    const run = await configured('fallback', 'value: [none]', () => Promise.reject(new Error('down')));
    expect(await run()).toEqual(['none']);
  });

  it('authorize', async () => {
    const run = await configured('authorize', 'check: { use: check }', echo, { check: (jp: any) => jp.args[0] === 1 });
    expect([await run(1), await run(2)]).toMatchObject([1, { code: 'ERR_DENIED' }]);
  });

  it('rateLimit', async () => {
    const run = await configured('rateLimit', 'limit: 1, window: 60000', echo);
    expect([await run(1), await run(1)]).toMatchObject([1, { code: 'ERR_RATE_LIMITED' }]);
  });

  it('validate', async () => {
    const run = await configured('validate', 'args: [{ use: id }]', echo, { id: z.number() });
    expect([await run(1), await run('1')]).toMatchObject([1, { code: 'ERR_INVALID_ARGUMENTS' }]);
  });

  it('cache and evict', async () => {
    let calls = 0;
    const service = { get: () => ++calls, update() {} };
    weave(service, await load(['use: cache, pointcut: get, options: { ttl: 60000 }', 'use: evict, pointcut: update']));
    expect([service.get(), service.get(), service.update(), service.get()]).toEqual([1, 1, undefined, 2]);
  });

  it('retry', async () => {
    let calls = 0;
    expect(await (await configured('retry', 'attempts: 4, delay: 0', () => Promise.reject(++calls)))()).toBe(4);
  });

  it('circuitBreaker', async () => {
    const run = await configured('circuitBreaker', 'threshold: 1', () => Promise.reject('down'));
    expect([await run(), await run()]).toMatchObject(['down', { code: 'ERR_CIRCUIT_OPEN' }]);
  });

  it('concurrencyLimit', async () => {
    const run = await configured('concurrencyLimit', 'limit: 1, queue: 0', never);
    expect(await Promise.race([run(), run()])).toMatchObject({ code: 'ERR_QUEUE_FULL' });
  });

  it('timeout', async () => {
    expect(await (await configured('timeout', 'ms: 1', never))()).toMatchObject({ code: 'ERR_TIMEOUT' });
  });

  it('transactional', async () => {
    const commit = vi.fn(async () => {});
    const db = { begin: async () => ({ commit }) };
    expect(await (await configured('transactional', 'adapter: { use: db }', echo, { db }))(1)).toBe(1);
    expect(commit).toHaveBeenCalledOnce();
  });

  it('onChange', async () => {
    const callback = vi.fn();
    const state = { a: 0, b: 0 };
    const entry = "use: onChange, pointcut: 'set(a)', order: 3, options: { callback: { use: callback } }";
    weave(state, await load([entry], { callback }));
    Object.assign(state, { a: 1, b: 2 });
    expect(callback.mock.calls).toEqual([[1, 0, expect.anything()]]);
    expect(explain(state)[0]!.advice).toMatchObject([{ name: 'onChange', order: 3 }]);
  });

  it('a bad option is a fault with its line', async () => {
    await expect(load(['use: retry, pointcut: run, options: { attempts: 0 }'])).rejects.toMatchObject({
      code: 'ERR_CONFIG',
      message: expect.stringMatching(/heddle.config.yaml:2[^]*attempts of retry/),
    });
  });
});
