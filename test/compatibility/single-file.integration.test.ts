/** Bundles that hold Heddle, run where there is no node_modules. */

import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build, type BuildOptions } from 'esbuild';
import { describe, expect, inject, it } from 'vitest';
import { emptyFolder } from '../support/install.js';
import { project, tool } from '../support/project.js';

const CALL = `
  let attempts = 0;
  const orders = { async place() { if (++attempts === 1) throw new Error('busy'); return attempts; } };`;
const ENTRIES = [{ use: 'note' }, { use: 'retry', pointcut: 'place', options: { delay: 0 } }];
const CONFIGS = {
  'heddle.config.yaml': `aspects: ${JSON.stringify(ENTRIES)}`,
  'config.json': JSON.stringify({ aspects: ENTRIES }),
  'config.cjs': `module.exports = ${JSON.stringify({ aspects: ENTRIES })};`,
  'config.mjs': `export default ${JSON.stringify({ aspects: ENTRIES })};`,
};
const PROGRAMS = {
  aspects: {
    prints: '2\n',
    source: `import { weave } from 'heddle';
      import { cache, rateLimit, retry, timeout, trace } from 'heddle/aspects';
      ${CALL}
      const pointcut = 'place';
      weave(orders, retry({ pointcut, delay: 0 }), cache({ pointcut, ttl: 1000 }), trace({ pointcut }),
        timeout({ pointcut, ms: 60_000 }), rateLimit({ pointcut, limit: 9, window: 1000 }));
      orders.place().then(console.log);`,
  },
  config: {
    prints: '2 note,retry\n'.repeat(8),
    source: `import { before, explain, weave } from 'heddle';
      import { loadConfig, loadConfigSync } from 'heddle/config';
      const aspects = { note: before('place', function note() {}) };
      (async () => {
        for (const load of [loadConfig, loadConfigSync]) for (const path of ${JSON.stringify(Object.keys(CONFIGS))}) {
          ${CALL}
          weave(orders, await load(path, { aspects }));
          console.log(await orders.place(), explain(orders)[0].advice.map(({ name }) => name).join());
        }
      })();`,
  },
  'both import and require': {
    prints: 'true\n',
    source: `import { weaver } from 'heddle'; import other from './other.cjs'; console.log(weaver === other.weaver);`,
  },
};
const OTHER = { 'other.cjs': "exports.weaver = require('heddle').weaver;" };

describe.each(Object.entries(PROGRAMS))('a program with %s', (_, { source, prints }) => {
  const away = emptyFolder();
  away.write(CONFIGS);

  it.each<[string, string, BuildOptions]>([
    ['CommonJS', 'main.cjs', { format: 'cjs' }],
    ['an ES module', 'main.mjs', { format: 'esm' }],
    // Any condition of the user's turns off the one by which esbuild takes Heddle's ES modules.
    ['CommonJS, with conditions', 'other.cjs', { format: 'cjs', conditions: ['production'] }],
  ])('runs from esbuild as %s', async (_, file, options) => {
    const { dir } = project({ 'main.js': source, ...OTHER });
    const paths = { absWorkingDir: dir, entryPoints: ['main.js'], outfile: join(away.dir, file) };
    expect(await build({ ...paths, bundle: true, platform: 'node', ...options })).toMatchObject({ warnings: [] });
    expect(await away.node([file])).toEqual({ status: 0, stdout: prints, stderr: '' });
  });

  it('runs from webpack', async () => {
    const settings = { mode: 'development', target: 'node', entry: './main.js', output: { path: away.dir } };
    const app = project({
      'main.js': source,
      ...OTHER,
      'build.cjs': `require(${JSON.stringify(tool('webpack'))})(${JSON.stringify(settings)},
        (error, stats) => process.stdout.write(String(error ?? stats.toString('errors-warnings'))));`,
    });
    expect((await app.node(['build.cjs'])).stdout).not.toMatch(/error|warning/i);
    expect(await away.node(['main.js'])).toEqual({ status: 0, stdout: prints, stderr: '' });
  });
});

describe('tree-shaking', () => {
  async function bundled(contents: string): Promise<string> {
    const stdin = { contents, resolveDir: project().dir };
    return (await build({ stdin, bundle: true, minify: true, format: 'esm', write: false })).outputFiles[0]!.text;
  }

  // The last is what release 0.1.0 took.
  it.each([
    ["{ HeddleError } from 'heddle'", 6_000],
    ["{ retry } from 'heddle/aspects'", 30_000],
    ["{ before, weave } from 'heddle'", 60_000],
  ])('%s is at most %i bytes, minified and gzipped', async (what, limit) => {
    expect(gzipSync(await bundled(`export ${what};`)).length).toBeLessThanOrEqual(limit);
  });

  it('keeps the top-level statements of the modules that it uses', async () => {
    const code = await bundled(`import { annotation, before, weave } from 'heddle';
      class Orders { place() {} list() {} }
      annotation('Audited')()(Orders.prototype, 'place', Object.getOwnPropertyDescriptor(Orders.prototype, 'place'));
      weave(Orders, before('@Audited', ({ name }) => console.log(name)));
      new Orders().place();
      new Orders().list();`);
    expect(await project({ 'main.js': code }).node(['main.js'])).toEqual({ status: 0, stdout: 'place\n', stderr: '' });
  });

  // esbuild keeps its warnings to itself for files in node_modules.
  it('gives no warning where Heddle is linked from outside node_modules', async () => {
    const entries = ['', '/aspects', '/config', '/testing', '/tsyringe', '/internal/runtime'];
    const { dir } = project({ 'main.js': entries.map((entry) => `export * from 'heddle${entry}';`).join('\n') });
    cpSync(join(inject('consumer'), 'node_modules/heddle'), join(dir, 'linked'), { recursive: true });
    mkdirSync(join(dir, 'node_modules'));
    symlinkSync(join(dir, 'linked'), join(dir, 'node_modules/heddle'), 'junction');
    const paths = { absWorkingDir: dir, entryPoints: ['main.js'] };
    expect((await build({ ...paths, bundle: true, platform: 'node', write: false })).warnings).toEqual([]);
  });

  it("leaves no import of Node's modules in a browser's bundle", async () => {
    expect(await bundled("export * from 'heddle'; export * from 'heddle/aspects';")).not.toMatch(/import\(.node:/);
  });

  it('keeps the polyfills', async () => {
    const code = await bundled(`import 'heddle'; console.log(typeof Symbol.metadata, typeof Reflect.getMetadata);`);
    expect((await project({ 'main.js': code }).node(['main.js'])).stdout).toBe('symbol function\n');
  });
});
