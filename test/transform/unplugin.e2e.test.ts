import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tool } from '../support/project.js';
import { bundle } from './bundlers.js';
import { buildsWith } from './plugin-suite.js';
import { app, complaintOf, configFiles, linesOf } from './support.js';

describe('heddle/unplugin for esbuild', () => buildsWith('esbuild'));

describe('heddle/unplugin', () => {
  const main = 'function work() { console.log("worked"); } work();';

  it('builds a JavaScript config into the bundle', async () => {
    const project = app({
      'src/main.js': main,
      'heddle.config.js': `import { before } from 'heddle';
        export default { aspects: [{ use: before('function(*)', (jp) => console.log(jp.name)) }], weave: { include: ['**'] } };`,
    });
    linesOf(await bundle(project, 'esbuild', 'src/main.js'));
    expect(linesOf(await project.node(['dist/main.js']))).toEqual(['work', 'worked']);
  });

  it('is turned off by HEDDLE_TRANSFORM=off, and says so', async () => {
    const project = app({ ...configFiles('function(*)'), 'src/main.js': main });
    const { stderr } = await bundle(project, 'esbuild', 'src/main.js', { HEDDLE_TRANSFORM: 'off' });
    expect(stderr).toMatch(/^heddle: HEDDLE_TRANSFORM=off[^\n]*\n$/);
    expect(linesOf(await project.node(['dist/main.js']))).toEqual(['worked']);
  });

  it('applies the config once under Vitest without isolation, and takes up aspects that are loaded anew', async () => {
    const test = `import { expect, it, vi } from 'vitest';
      import { seen } from './audit.js';
      import { work } from './src/work.js';
      it('runs advice once', () => { seen.length = 0; work(); expect(seen).toEqual(['work']); });
      it('has one config', async () => expect((await import('heddle')).weaver.unmatched()).toHaveLength(1));`;
    const { node } = app(
      {
        'vitest.config.js': `import heddle from 'heddle/unplugin';
          export default { plugins: [heddle.vite()], test: { isolate: false, maxWorkers: 1 } };`,
        'heddle.config.yaml': `
          aspects: [{ use: ./audit.js#audit }, { use: ./audit.js#audit, pointcut: absent }]
          weave: { include: [src] }`,
        'audit.js': `import { before } from 'heddle';
          export const seen = [];
          export const audit = before('function(work)', (jp) => void seen.push(jp.name));`,
        'src/work.js': 'export function work() {}',
        ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.test.js`, test])),
        'reset.test.js': `import { expect, it, vi } from 'vitest';
          it('starts afresh', async () => {
            vi.resetModules();
            (await import('./src/work.js')).work();
            expect((await import('./audit.js')).seen).toEqual(['work']);
          });`,
      },
      ['vitest'],
    );
    const { status, stdout, stderr } = await node([tool('vitest/vitest.mjs'), 'run'], { NO_COLOR: '1' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toContain('7 passed');
  });

  it('runs under Vitest, with packages, ready-made aspects and spies, though a test imports an aspect first', async () => {
    const { node } = app(
      {
        'vitest.config.js': `import heddle from 'heddle/unplugin';
          export default { plugins: [heddle.vite()] };`,
        'heddle.config.yaml': `
          aspects: [{ use: ./src/audit.ts#audit }, { use: retry, pointcut: flaky, options: { attempts: 2 } }]
          weave: { include: [src, tiny] }`,
        'node_modules/tiny/package.json': '{ "type": "module", "main": "index.js" }',
        'node_modules/tiny/index.js': 'export function half(n) { return n / 2; }',
        'src/audit.ts': `import { before } from 'heddle';
          export const seen: string[] = [];
          export const audit = before('#* || function(*)', (jp) => void seen.push(jp.signature));`,
        'src/vault.ts': `import { half } from 'tiny';
          export class Vault { #open(): number { return half(4); } use() { return this.#open(); }
            tries = 0; async flaky() { if (++this.tries < 2) throw new Error('again'); return this.tries; } }`,
        'vault.test.ts': `import { seen } from './src/audit.js';
          import { expect, it } from 'vitest';
          import { spy } from 'heddle/testing';
          import { Vault } from './src/vault.js';
          it('is woven', async () => {
            expect(new Vault().use()).toBe(2);
            expect(seen).toEqual(['Vault.#open', 'half']);
            expect(await new Vault().flaky()).toBe(2);
            spy().on('Vault.#open').returns(9);
            expect(new Vault().use()).toBe(9);
          });`,
      },
      ['vitest'],
    );
    const { status, stdout, stderr } = await node([tool('vitest/vitest.mjs'), 'run'], { NO_COLOR: '1' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toContain('1 passed');
  });
});

describe('heddle.esbuild()', () => {
  const building = (options: string, files: Record<string, string>) =>
    app(
      {
        ...configFiles('function(*)'),
        ...files,
        'build.js': `import { readFileSync } from 'node:fs';
          import { build } from 'esbuild';
          import heddle from 'heddle/unplugin';
          const stamp = { name: 'stamp', setup: (build) => build.onLoad({ filter: /main\\.js$/ }, ({ path }) =>
            ({ contents: readFileSync(path, 'utf8').replace('STAMP', '1 as number'), loader: 'ts' })) };
          await build({ entryPoints: ['src/main.js'], outfile: 'out.js', bundle: true, format: 'esm', logLevel: 'error', ${options} });`,
      },
      ['esbuild'],
    );
  const STAMPED = { 'src/main.js': 'function version() { return STAMP; } console.log(version());' };

  it("keeps the build's loaders and import attributes", async () => {
    const { node } = building(
      `plugins: [heddle.esbuild()], jsxFactory: 'String', loader: { '.js': 'tsx', '.raw.js': 'text' }`,
      {
        'src/main.js': `import a from './a.js' with { type: 'text' }; import b from './b.raw.js';
        function view(): string { return <b />; }
        console.log(view(), a, b);`,
        'src/a.js': 'function a() {}',
        'src/b.raw.js': 'not code',
      },
    );
    linesOf(await node(['build.js']));
    expect(linesOf(await node(['out.js']))).toEqual(['> view', 'b function a() {} not code']);
  });

  it('transforms what a later plugin loads', async () => {
    const { node } = building('plugins: [heddle.esbuild(), stamp]', STAMPED);
    linesOf(await node(['build.js']));
    expect(linesOf(await node(['out.js']))).toEqual(['> version', '1']);
  });

  it('fails the build, and leaves no output, if an earlier plugin loads an included file', async () => {
    const { node, dir } = building('plugins: [stamp, heddle.esbuild()]', STAMPED);
    expect(complaintOf(await node(['build.js']))).toMatch(/an earlier plugin loaded them\.\n.*src\/main\.js\n.*first/);
    expect(existsSync(join(dir, 'out.js'))).toBe(false);
  });
});
