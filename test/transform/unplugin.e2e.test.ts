import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tool } from '../support/project.js';
import { bundle, BUNDLERS } from './bundlers.js';
import { app, complaintOf, configFiles, linesOf } from './support.js';

const PROGRAM = {
  'package.json': '{ "type": "module", "sideEffects": ["./src/main.ts"] }',
  'heddle.config.yaml': `
    pointcuts: { guarded: 'SecretVault.#openDoor || (* || function(*)) && args(credential, ..)' }
    aspects:
      - { use: ./src/guard.js#guard, pointcut: 'guarded() || function(legacy*) && module(node_modules/old/**)', order: -.inf }
    weave: { include: [src, old] }`,
  'src/guard.js': `
    import { before } from 'heddle';
    import { label } from './label.js';
    export const guard = before((jp) => console.log(label(jp.signature), jp.paramNames.join()));`,
  'src/label.js': `export function label(text) { return '> ' + text; }`,
  'node_modules/old/package.json': '{}',
  'node_modules/old/index.js': `exports.legacySum = function (left, right) { return left + right; };`,
  'src/vault.ts': `class SecretVault {
      #openDoor(combination: number): number { return combination; }
      withdraw(credential: string): number { return this.#openDoor(parseAmount(credential)); }
      unguarded(): never {
        throw new Error('line five');
      }
    }
    function parseAmount(credential: string): number { return credential.length; }
    export const vault = new SecretVault();`,
  'src/main.ts': `
    import { legacySum } from 'old';
    import { vault } from './vault.js';
    console.log(vault.withdraw('four'), legacySum(1, 2));
    try { vault.unguarded(); } catch (error) { console.log(/vault\\.ts:\\d+/.exec(error.stack)?.[0]); }`,
};

describe.each(BUNDLERS)('heddle/unplugin for %s', (bundler) => {
  it('builds a minified program in which pointcuts match the names that were written', async () => {
    const project = app(PROGRAM);
    linesOf(await bundle(project, bundler, 'src/main.ts'));
    const code = readFileSync(join(project.dir, 'dist/main.js'), 'utf8');
    expect(code).not.toMatch(/class SecretVault|function parseAmount|\.#openDoor\(/);
    expect(code).not.toContain(project.dir);
    expect(linesOf(await project.node(['--enable-source-maps', 'dist/main.js']))).toEqual([
      '> SecretVault.withdraw credential',
      '> parseAmount credential',
      '> SecretVault.#openDoor combination',
      '> legacySum left,right',
      '4 3',
      'vault.ts:5',
    ]);
  });

  it('builds functions and classes whose text runs elsewhere', async () => {
    const project = app({
      ...configFiles('function(*)', { use: 'pass' }),
      'src/main.ts': `
        function recursive(n: number): number { return n > 1 ? recursive(n - 1) : n; }
        function freezes(n: number) { return Object.freeze([n])[0]; }
        const named = function self(n: number): number { return n > 1 ? self(n - 1) : n; };
        function outer() {
          const arrow = (n: number) => { class Box { get(): number { return this.#read(); } #read() { return n; } } return new Box().get(); };
          return [arrow, inner];
          function inner(n: number) { return Object.seal([n])[0]; }
        }
        const patches = (n: number) => Object.defineProperty(Map.prototype, 'n', { value: () => n }).n();
        console.log([recursive, freezes, named, patches, ...outer()].map((fn) => (0, eval)('(' + fn + ')')(2)).join());
        class Sent { read = () => this.#read(); #read(): number { return 3; } }
        console.log(new ((0, eval)('(' + Sent + ')'))().read());`,
    });
    expect((await bundle(project, bundler, 'src/main.ts')).status).toBe(0);
    expect(await project.node(['dist/main.js'])).toEqual({ status: 0, stdout: '1,2,1,2,2,2\n3\n', stderr: 'outer\n' });
  });

  it('fails the build on a file that cannot be transformed, with the file and the line', async () => {
    const project = app({
      ...configFiles('*'),
      'src/main.js': 'export const f = async () =>\nclass extends (await 1) {};',
    });
    expect(complaintOf(await bundle(project, bundler, 'src/main.js'))).toContain('main.js:2:16 cannot be transformed');
  });

  it('warns of an include that the build never read', async () => {
    const files = { 'src/main.js': 'console.log(1);', 'lib/unused.js': '' };
    const project = app({ ...configFiles('*', { include: ['src', 'lib'] }), ...files });
    const { status, stderr } = await bundle(project, bundler, 'src/main.js');
    expect(status).toBe(0);
    expect(stderr.match(/weave\.include ".*" matches no file/g)).toEqual(['weave.include "lib" matches no file']);
  });
});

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
