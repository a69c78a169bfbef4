import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { bundle, type Bundler } from './bundlers.js';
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

/** What the plugin must do in every bundler. */
export function buildsWith(bundler: Bundler): void {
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
}
