import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { root } from '../support/project.js';

async function bundle(contents: string) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    stdin: { contents, resolveDir: root },
    alias: {
      heddle: './src/index.ts',
      'heddle/aspects': './aspects/index.ts',
      'heddle/internal/injection': './src/weaver/features/injected.ts',
      'heddle/internal/promises': './src/advice/chain/promise-extras.ts',
    },
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0]!.inputs);
  return { code: outputFiles[0]!.text, files: inputs.filter(([, each]) => each.bytesInOutput).map(([path]) => path) };
}

const { code } = await bundle(`
  import * as aspects from 'heddle/aspects';
  import { advise } from 'heddle';
  Object.assign(globalThis, aspects, { advise });`);

/** Runs a function body where there are a page's globals and none of Node's. */
function inPage(body: string): Promise<unknown> {
  const web = { setTimeout, clearTimeout, performance, crypto, atob, btoa, URL, AbortController, console };
  const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
  return runInNewContext(`${code}; (async () => { ${body} })().then(JSON.stringify)`, { ...web, sleep }).then(
    JSON.parse,
  );
}

describe('without Node', () => {
  it('the aspects that need no async context run', async () => {
    const outcome = await inPage(`
      const lines = [];
      let calls = 0;
      const load = advise(async (query) => { await sleep(1); if (++calls < 2) throw new Error('busy'); return query.id; }, [
        log({ logger: { info: (line) => lines.push(line), error() {} } }),
        authorize({ check: () => true }),
        validate({ result: { '~standard': { validate: (value) => ({ value }) } } }),
        fallback({ value: 'none' }), cache(), retry({ delay: 1 }), circuitBreaker(), concurrencyLimit({ limit: 1 }),
        timeout({ ms: 60000 }),
      ]);
      const query = () => ({ id: 7, at: new Date(0), bytes: new Uint8Array(300), password: 'hunter2' });
      return [await Promise.all([load(query()), load(query())]), await load(query()), calls, lines[0]];`);
    expect(outcome).toEqual([[7, 7], 7, 2, expect.stringMatching(/1970.*300 bytes.*redacted/)]);
  });

  it('a cache can use a store', async () => {
    const outcome = await inPage(`
      const data = new Map();
      const store = { get: async (id) => data.get(id), set: async (id, text) => void data.set(id, text), delete() {} };
      let calls = 0;
      const load = advise(async () => Uint8Array.of(255, ++calls), cache({ store }));
      return [[...(await load())], [...(await load())]];`);
    expect(outcome).toEqual(Array(2).fill([255, 1]));
  });

  it('timeout gives its signal until the first await, and an error after it', async () => {
    const outcome = await inPage(`
      let signal, late;
      const slow = advise(async () => {
        signal = currentSignal();
        await null;
        try { currentSignal(); } catch (error) { late = error.code; }
        await new Promise(() => {});
      }, timeout({ ms: 5 }));
      return [await slow().catch((error) => error.code), signal.aborted, late];`);
    expect(outcome).toEqual(['ERR_TIMEOUT', true, 'ERR_ASPECT']);
  });

  it("a circuit's trial does not wait for itself", async () => {
    const outcome = await inPage(`
      const breaker = circuitBreaker({ key: () => 'db', threshold: 1, halfOpenAfter: 0 });
      const find = advise(async (isUp) => isUp || Promise.reject('down'), breaker);
      await find(false).catch(() => {});
      return advise(async () => (await null, find(true)), breaker)();`);
    expect(outcome).toBe(true);
  });

  it('transactional is an error when it is declared', async () => {
    await expect(inPage('transactional({ adapter: { begin() {} } })')).rejects.toThrow('needs AsyncLocalStorage');
  });
});

it("a bundle of retry holds no other aspect's libraries, and under 5 kB of the aspects' own code", async () => {
  const engine = await bundle(`import { around } from 'heddle'; console.log(around);`);
  const { code, files } = await bundle(`import { retry } from 'heddle/aspects'; console.log(retry);`);
  expect(files.filter((path) => path.includes('node_modules') && !engine.files.includes(path))).toEqual([]);
  expect(gzipSync(code).length - gzipSync(engine.code).length).toBeLessThan(5000);
});
