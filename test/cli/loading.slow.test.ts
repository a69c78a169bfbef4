import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, it } from 'vitest';
import { run } from '../support/project.js';
import { adviceByMember, application, bin } from './support.js';

const WOVEN = `import { before, weave } from 'heddle';
  export class Fizz { get() {} }
  weave(Fizz, before('get', function guard() {}));`;

describe('it loads', () => {
  it('TypeScript that compiles to CommonJS, by its tsconfig, with a config that nobody awaits', async () => {
    const app = application({
      'package.json': '{}',
      'base.json': '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
      'tsconfig.json': `{ // comments are allowed
        "extends": "./base.json",
        "compilerOptions": { "module": "commonjs", "target": "es2017", "paths": { "@app/*": ["./src/*"] } } }`,
      'heddle.config.yaml': "aspects: [{ use: ./src/guard.js#Guard, pointcut: 'Fizz.get' }]",
      'src/guard.ts': `import { Aspect, Before } from 'heddle';
        @Aspect() export class Guard { @Before() check() {} }`,
      'src/fizz/index.ts': `import { injectable } from 'tsyringe';
        export class Store {}
        @injectable() export class Fizz { constructor(private store: Store) {} get() {} }`,
      'src/main.ts': `import { loadConfig } from 'heddle/config';
        import { weaveContainer } from 'heddle/tsyringe';
        import { container } from 'tsyringe';
        import { Fizz } from '@app/fizz';
        import './guard';
        container.resolve(Fizz);
        loadConfig().then((config) => weaveContainer(container, config));`,
    });
    const { targets, stderr } = await app.json(['explain', 'src/main.ts']);
    expect(stderr).toBe('');
    expect(targets[0]).toMatchObject({
      name: 'Fizz',
      via: 'container',
      members: [{ advice: [{ declaredAt: 'src/guard.ts:2', configuredAt: 'heddle.config.yaml:1' }] }],
    });
  });

  it('CommonJS, decorated JavaScript and TypeScript with no tsconfig, from globs', async () => {
    const app = application({
      'package.json': '{}',
      'src/old.cjs': `#!/usr/bin/env node
        const { before, weave } = require('heddle');
        function Old() {}
        Old.prototype.get = function () {};
        weave(Old, before('get', function guard() {}));`,
      'src/decorated.mjs': `import { before, Weave } from 'heddle';
        @Weave(before('get', function guard() {})) class Decorated { get() {} }`,
      'src/[id]/typed.ts': `\uFEFF${WOVEN} const enum Kind { One } await Promise.resolve(Kind.One as number);`,
      'src/types.d.ts': 'declare class Ambient { get(): void }',
      'src/fizz.test.js': 'throw new Error("a test");',
      'src/node_modules/library/index.js': 'throw new Error("a package");',
    });
    expect(adviceByMember(await app.json(['explain', 'src/**/*', '!**/*.test.js']))).toEqual({
      'Old.get': ['guard'],
      'Decorated.get': ['guard'],
      'Fizz.get': ['guard'],
    });
  });
});

it('exits though a module leaves a server and a timer running', async () => {
  const app = application({
    'app.js': `${WOVEN}
      (await import('node:http')).createServer().listen(0, '127.0.0.1');
      setInterval(() => {}, 1000);
      process.on('exit', () => (process.exitCode = 9));`,
  });
  expect(await app.heddle(['check', 'app.js'])).toMatchObject({ status: 0, stderr: '' });
});

it.skipIf(process.platform === 'win32')('ends a process that a module has started', async () => {
  // Whoever reads the command's stderr reads on until that process has gone.
  const app = application({
    'helper.js': `process.stdin.resume().on('end', () => setTimeout(() => console.error('left behind'), 5000));`,
    'app.js': `${WOVEN}
      (await import('node:child_process')).spawn(process.execPath, ['helper.js'], { stdio: ['pipe', 1, 2] });`,
  });
  expect(await app.heddle(['check', 'app.js'])).toMatchObject({ status: 0, stderr: '' });
});

it.each(['--import heddle/register', '--no-deprecation --import=heddle/register'])(
  'sees what the transform weaves though NODE_OPTIONS has %s',
  async (NODE_OPTIONS) => {
    const app = application({
      'heddle.config.yaml': `{ aspects: [{ use: ./guard.js, pointcut: 'Vault.#open' }], weave: { include: [src] } }`,
      'guard.js': `import { before } from 'heddle'; export default before(function guard() {});`,
      'src/vault.js': 'class Vault { #open() {} }',
    });
    expect(adviceByMember(await app.json(['explain', 'src'], { NODE_OPTIONS }))).toEqual({ 'Vault.#open': ['guard'] });
  },
);

it('keeps to its working folder though a module changes folder', async () => {
  const app = application({ 'src/app.js': `${WOVEN} process.chdir('src');` });
  const { targets, advice } = await app.json(['explain', 'src/app.js']);
  expect(targets.map(({ file }) => file)).toEqual(['src/app.js']);
  expect(advice[0]!.declaredAt).toMatch(/^src\/app\.js:\d+$/);
});

it.each([
  ['a file that the shell has named', ['(admin)/app.js', '(admin)/app.test.js', '!**/*.test.js']],
  ['a file of a folder whose name looks like a glob', ['(admin)', '!**/*.test.js']],
  ['a file outside the working folder', ['../(admin)', '!**/*.test.js'], 'tools'],
  ['a folder', ['**/app.js', 'tools/build.js', '!./tools']],
])('leaves out %s', async (_, patterns, folder = '.') => {
  const app = application({
    '(admin)/app.js': WOVEN,
    '(admin)/app.test.js': 'throw new Error("a test");',
    'tools/build.js': 'throw new Error("a tool");',
  });
  const outcome = await run(process.execPath, [bin(), 'explain', ...patterns, '--json'], join(app.dir, folder));
  expect(outcome.stderr).toBe('');
  expect(adviceByMember(JSON.parse(outcome.stdout))).toEqual({ 'Fizz.get': ['guard'] });
});

it('says in its help that it imports the modules', async () => {
  const outcome = await application().heddle(['check', '--help']);
  expect(outcome).toMatchObject({ status: 0, stdout: expect.stringContaining('modules are imported') });
});

describe('it exits with 2, and names the cause, for', () => {
  it.each([
    ['no command', [], /Usage: heddle/],
    ['no module', ['check'], /missing required argument/],
    ['an unknown option', ['check', 'app.js', '--updat'], /Did you mean --update/],
    ['a glob that matches nothing', ['check', 'app.js', 'lib/*.ts'], /No module matches "lib\/\*\.ts"/],
    ['a config that is not there', ['check', 'app.js', '--config', 'no.yaml'], /config no\.yaml is not a file/],
    ['a lock that is not there', ['check', 'app.js', '--lock', 'no.lock'], /no lock at no\.lock/],
    ['a page that would overwrite a module', ['explain', '--html', 'app.js', 'app.js'], /would overwrite app\.js/],
    ['a page that cannot be written', ['explain', 'app.js', '--html', 'no/map.html'], /map\.html cannot be written/],
    ['a faulty config', ['check', 'app.js', '--config', 'bad.yaml'], /bad\.yaml:1: aspect: This key is unknown/],
    ['a syntax error', ['check', 'syntax.ts'], /syntax\.ts does not load[^]*syntax\.ts:2:\d+ does not parse/],
    ['a module that throws', ['check', 'throws.js'], /throws\.js does not load[^]*no database[^]*throws\.js:1/],
    ['a module that ends the process', ['check', 'exits.js'], /exits\.js ended the process with code 0/],
    ['a module that waits for nothing', ['check', 'waits.js'], /waits\.js does not load[^]*never comes/],
    ['a module that runs for ever', ['check', 'runs.js', '--timeout', '0.5'], /still loading after 0\.5 s/],
  ])('%s', async (_, words, message) => {
    const app = application({
      'app.js': WOVEN,
      'bad.yaml': 'aspect: []',
      'syntax.ts': 'class A {\n get( }',
      'throws.js': 'throw new Error("no database");',
      'exits.js': 'process.exit(0);',
      'waits.js': 'await new Promise(() => {});',
      'runs.js': 'await new Promise(() => setInterval(() => {}, 1000));',
    });
    expect(await app.heddle(words)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('modules that use another copy of Heddle', async () => {
    const app = application({ 'app.js': WOVEN });
    cpSync(join(inject('consumer'), 'node_modules/heddle'), join(app.dir, 'node_modules/heddle'), { recursive: true });
    const outcome = await app.heddle(['check', 'app.js']);
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringMatching(/another copy of Heddle.*npx heddle/) });
  });
});
