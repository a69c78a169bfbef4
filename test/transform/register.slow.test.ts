import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { app, complaintOf, configFiles, EVERYTHING, linesOf, REGISTER } from './support.js';

const MAIN = [...REGISTER, 'src/main.js'];
const yaml = (text: string) => ({ 'aspects.mjs': configFiles('*')['aspects.mjs'], 'heddle.config.yaml': text });

describe('heddle/register', () => {
  const VAULT = `
    class Vault { #open(code) {} #close() {} use() { this.#open(); this.#close(); parseCode(); print(); } }
    function parseCode(text) {}
    const print = () => {};
    new Vault().use();`;

  it.each([
    ['Vault.#open', ['Vault.#open']],
    ['*', ['Vault.use']],
    ['function(parse*)', ['parseCode']],
    ['(#* || function(*)) && args(code)', ['Vault.#open']],
    ['module(src/billing/**)', ['Vault.use']],
    ['function(*) && module(src/billing/*.js)', ['parseCode', 'print']],
    ['function(*) && !module(src/billing/**)', ['start']],
  ])('selects by %s', async (pointcut, signatures) => {
    const main = `import './billing/vault.js'; function start() {} start();`;
    const { node } = app({ 'src/main.js': main, 'src/billing/vault.js': VAULT, ...configFiles(pointcut) });
    expect(linesOf(await node(MAIN))).toEqual(signatures.map((signature) => `> ${signature}`));
  });

  it('lets advice refuse a call before its parameters are evaluated or its generator is made', async () => {
    const { node } = app({
      ...configFiles(undefined),
      'src/main.js': `
        import { before, weaver } from 'heddle';
        function risky(a = console.log('evaluated')) {}
        function* steps() {}
        const weaving = weaver.use(before('function(*)', () => { throw new Error('refused'); }));
        for (const fn of [risky, steps]) try { fn(); } catch ({ message }) { console.log(message); }
        weaving.unweave();
        risky();`,
    });
    expect(linesOf(await node(MAIN))).toEqual(['refused', 'refused', 'evaluated']);
  });

  it('gives later advice to frozen classes, frozen objects and arrow fields that exist already', async () => {
    const { node } = app({
      ...configFiles(undefined),
      'lock.js': `export const deepFreeze = (type) => [type, type.prototype].forEach(Object.freeze);`,
      'src/base.js': `export class Base { inherited() {} } export class Elsewhere { m() {} }`,
      'src/locked.js': `import { deepFreeze } from '../lock.js'; export class Locked { static s() {} m() {} } deepFreeze(Locked);`,
      'src/main.js': `
        import { before, weaver } from 'heddle';
        import { Base, Elsewhere } from './base.js';
        import { Locked } from './locked.js';
        class Sub extends Base { arrow = () => {}; constructor() { super(); Object.freeze(this); } }
        class Still { static { Object.freeze(this.prototype); } m() {} }
        Object.freeze(Elsewhere.prototype);
        Object.freeze(Sub.prototype);
        const sub = new Sub();
        const all = () => [sub.arrow(), sub.inherited(), new Still().m(), new Elsewhere().m(), new Locked().m(), Locked.s()];
        const weaving = weaver.use(before('*', (jp) => console.log(jp.name)));
        all();
        weaving.unweave();
        all();`,
    });
    for (const flags of [[], ['--disallow-code-generation-from-strings']]) {
      expect(linesOf(await node([...flags, ...MAIN]))).toEqual(['arrow', 'inherited', 'm', 'm', 'm', 's']);
    }
  });

  it('weaves data fields, and refuses if objects were built before the advice came', async () => {
    const source = `class Account { balance = 0; } class Savings extends Account { constructor() { super(); this.rate = 1; } }
      const account = new Savings(); account.balance = 1; account.rate = 2;`;
    const early = app({ ...configFiles('set(*)'), 'src/main.js': source });
    expect(linesOf(await early.node(MAIN))).toEqual(['> Savings.balance', '> Savings.rate']);
    const use = `import { before, weaver } from 'heddle'; weaver.use(before('set(balance)', () => {}));`;
    const late = app({ ...configFiles(undefined), 'src/main.js': `${source}\n${use}` });
    expect(complaintOf(await late.node(MAIN))).toContain('Savings.balance, but objects of that class have been built');
  });

  it.each([
    ['get(#secret)', 'Vault.#secret, a private field or accessor, which cannot be woven'],
    ['new(Vault)', 'the construction of Vault, which needs deep'],
  ])('refuses %s, which it cannot reach', async (pointcut, message) => {
    const { node } = app({ ...configFiles(pointcut), 'src/main.js': 'class Vault { #secret = 1; }' });
    expect(complaintOf(await node(MAIN))).toContain(message);
  });

  it('runs advice once when the program loads the same config for a container', async () => {
    const { node } = app({
      ...configFiles('Service.*'),
      'src/main.js': `
        import 'reflect-metadata';
        import { container } from 'tsyringe';
        import { loadConfig } from 'heddle/config';
        import { weaveContainer } from 'heddle/tsyringe';
        class Service { method() {} arrow = () => {}; }
        weaveContainer(container, await loadConfig());
        const service = container.resolve(Service);
        service.method();
        service.arrow();`,
    });
    expect(linesOf(await node(MAIN))).toEqual(['> Service.method', '> Service.arrow']);
  });

  it('refuses later advice that is only for a frozen subclass, on a method that it inherits', async () => {
    const { node } = app({
      ...configFiles(undefined),
      'src/main.js': `
        import { before, weaver } from 'heddle';
        class Base { inherited() {} }
        class Sub extends Base {}
        Object.freeze(Sub.prototype);
        weaver.use(before('Sub.inherited', () => {}));`,
    });
    expect(complaintOf(await node(MAIN))).toContain('Sub.inherited is selected, but cannot be changed');
  });

  it('advises a function that is named constructor', async () => {
    const { node } = app({ ...configFiles('function(*)'), 'src/main.js': 'function constructor() {} constructor();' });
    expect(linesOf(await node(MAIN))).toEqual(['> constructor']);
  });

  it('transforms in worker threads', async () => {
    const { node } = app({
      ...configFiles('function(*)'),
      'src/main.js': `import { Worker } from 'node:worker_threads'; new Worker('./src/worker.js');`,
      'src/worker.js': 'function work() {} work();',
    });
    expect(linesOf(await node(MAIN))).toEqual(['> work']);
  });

  it('transforms in a worker that is made from a string, which stays a script', async () => {
    const script = `var own = 1; console.log(globalThis.own, __filename, typeof module.exports);
      require('./src/work.cjs'); import('./src/later.js');`;
    const { node } = app({
      ...configFiles('function(*)'),
      'src/main.js': `import { Worker } from 'node:worker_threads';
        const run = (source) => new Promise((done) => new Worker(source, { eval: true }).on('error', ({ name }) => console.error(name)).on('exit', done));
        await run(${JSON.stringify(script)});
        await run('import "./src/later.js"');
        await run('throw new RangeError()');`,
      'src/work.cjs': 'function work() {} work();',
      'src/later.js': 'function later() {} later();',
    });
    expect(await node(MAIN)).toEqual({
      status: 0,
      stdout: '> run\n1 [worker eval] object\n> work\n> later\n> run\n> later\n> run\n',
      stderr: 'RangeError\n',
    });
  });

  it('transforms in such a worker without eval, and warns where Node would take no module from a string', async () => {
    const { node } = app({
      ...configFiles('function(*)'),
      'src/main.js': `import { Worker } from 'node:worker_threads'; new Worker('require("./src/work.cjs")', { eval: true });`,
      'src/work.cjs': 'function work() {} work();',
    });
    expect(linesOf(await node(['--disallow-code-generation-from-strings', ...MAIN]))).toEqual(['> work']);
    const { status, stderr } = await node(['--no-experimental-detect-module', ...MAIN]);
    expect([status, stderr]).toEqual([0, expect.stringContaining('made from a string runs no advice')]);
  });

  it.each([{}, { HEDDLE_CONFIG: 'heddle.config.json' }])(
    'gives its config to a child and a worker in another folder, with %j',
    async (env) => {
      const { node } = app({
        ...configFiles('function(work)'),
        'elsewhere/heddle.config.json': '{ "weave": { "include": ["."] } }',
        'src/main.js': `import { fork } from 'node:child_process'; import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
        const work = new URL('work.js', import.meta.url);
        await once(fork(work, { cwd: 'elsewhere' }), 'exit');
        process.chdir('elsewhere');
        await once(new Worker(work), 'exit');
        await once(new Worker(work, { env: {} }), 'exit');`,
        'src/work.js': 'function work() {} work();',
      });
      expect(linesOf(await node(MAIN, env as Record<string, string>))).toEqual(['> work', '> work', '> work']);
    },
  );

  it('is turned off by HEDDLE_TRANSFORM=off, and says so in one line', async () => {
    const { node } = app({ ...configFiles(EVERYTHING), 'src/main.js': VAULT });
    const outcome = await node(MAIN, { HEDDLE_TRANSFORM: 'off' });
    expect(outcome).toMatchObject({ status: 0, stdout: '' });
    expect(outcome.stderr).toMatch(/^heddle: HEDDLE_TRANSFORM=off[^\n]*\n$/);
  });
});

describe('weave.include and weave.exclude', () => {
  it("give a workspace's package one name, in the command too", async () => {
    const { node, dir } = app({
      ...configFiles('function(work)', { include: ['linked'] }),
      'main.js': `import 'linked';`,
      'node_modules/.keep': '',
      'packages/linked/package.json': '{ "type": "module", "main": "index.js" }',
      'packages/linked/index.js': 'export function work() {}',
    });
    symlinkSync(join(dir, 'packages/linked'), join(dir, 'node_modules/linked'), 'junction');
    const command = '../node_modules/heddle/dist/node/cli.cjs';
    expect((await node([command, 'check', 'main.js'])).status).toBe(0);
    expect((await node([command, 'explain', 'main.js'])).stdout.match(/^\S+(?= +functions)/gm)).toEqual([
      'packages/linked/index.js',
    ]);
  });

  const cjs = (name: string) => `function ${name}() {} ${name}();`;

  it('take paths relative to the config, and packages by name, and nothing else in node_modules', async () => {
    const { node, dir } = app({
      'conf/aspects.mjs': configFiles('*')['aspects.mjs'],
      'conf/heddle.config.yaml': `
        aspects: [{ use: ./aspects.mjs#log, pointcut: 'function(*) && !module(node_modules/@acme/tool/quiet.js)' }]
        weave: { include: ['../**', '@acme/tool', linked], exclude: ['../src/generated', '../packages/**/*.skip.js'] }`,
      'src/main.js': `import '@acme/tool'; import 'other'; import 'linked'; import './generated/a.js'; ${cjs('own')}`,
      'src/generated/a.js': cjs('generated'),
      'node_modules/@acme/tool/index.js': `require('nested'); require('./quiet.js'); ${cjs('tool')}`,
      'node_modules/@acme/tool/quiet.js': cjs('quiet'),
      'node_modules/@acme/tool/node_modules/nested/index.js': cjs('nested'),
      'node_modules/other/index.js': cjs('other'),
      'packages/linked/package.json': '{}',
      'packages/linked/index.js': `require('./a.skip.js'); ${cjs('linked')}`,
      'packages/linked/a.skip.js': cjs('skipped'),
    });
    mkdirSync(join(dir, 'node_modules'), { recursive: true });
    symlinkSync(join(dir, 'packages/linked'), join(dir, 'node_modules/linked'), 'junction');
    const outcome = await node(MAIN, { HEDDLE_CONFIG: 'conf/heddle.config.yaml' });
    expect(linesOf(outcome)).toEqual(['> tool', '> linked', '> own']);
  });

  it('follow symbolic links, and find packages where pnpm puts them', async () => {
    const store = 'node_modules/.pnpm';
    const { node, dir } = app({
      'aspects.mjs': configFiles('*')['aspects.mjs'],
      'heddle.config.yaml': `
        aspects: [{ use: ./aspects.mjs#log, pointcut: 'function(*) && !module(src/common/quiet.js)' }]
        weave: { include: [src, 'lib/**/*.js', direct, indirect, alias], exclude: [src/common/skip.js, src/old] }`,
      'src/main.js': `import './common/pay.js'; import './common/quiet.js'; import './common/skip.js'; import './one.js';
        import '../lib/deep.js'; import 'direct'; import 'alias'; import '../outside.js'; ${cjs('own')}`,
      ...Object.fromEntries(['pay', 'quiet', 'skip'].map((name) => [`common/${name}.js`, cjs(name)])),
      'single.js': cjs('single'),
      'outside.js': cjs('outside'),
      'elsewhere/deep.js': cjs('deep'),
      [`${store}/direct@1/node_modules/direct/index.js`]: `require('indirect'); ${cjs('direct')}`,
      [`${store}/indirect@1/node_modules/indirect/index.js`]: cjs('indirect'),
      [`${store}/real@1/node_modules/real/index.js`]: cjs('aliased'),
    });
    const links = {
      'src/common': 'common',
      'src/one.js': 'single.js',
      'src/old': 'src',
      'src/broken': 'absent',
      'common/circle': 'common',
      lib: 'elsewhere',
      'node_modules/direct': `${store}/direct@1/node_modules/direct`,
      'node_modules/alias': `${store}/real@1/node_modules/real`,
      [`${store}/node_modules/indirect`]: `${store}/indirect@1/node_modules/indirect`,
    };
    mkdirSync(join(dir, store, 'node_modules'));
    for (const [path, target] of Object.entries(links)) symlinkSync(join(dir, target), join(dir, path));
    const advised = ['pay', 'single', 'deep', 'indirect', 'direct', 'aliased', 'own'];
    expect(linesOf(await node(MAIN))).toEqual(advised.map((name) => `> ${name}`));
  });

  it.each(['heddle', 'picomatch'])('refuse %s, on which the weaver runs', async (name) => {
    const { node } = app({ ...configFiles('*', { include: [name] }), 'src/main.js': '' });
    expect(complaintOf(await node(MAIN))).toContain(`Heddle itself runs on ${name}`);
  });

  it('warn of an entry that matches nothing', async () => {
    const { node } = app({ ...configFiles('*', { include: ['src/**', 'scr/**', 'absent'] }), 'src/main.js': '' });
    const { status, stderr } = await node(MAIN);
    expect(status).toBe(0);
    expect(stderr.match(/weave\.include ".*" matches no file/g)).toEqual([
      'weave.include "scr/**" matches no file',
      'weave.include "absent" matches no file',
    ]);
  });

  it('warn if the program ran other files than the included ones', async () => {
    const { node } = app({ ...configFiles('*'), 'src/main.ts': '', 'dist/main.js': '' });
    expect((await node([...REGISTER, 'dist/main.js'])).stderr).toContain('no file in weave.include was loaded');
  });

  it('must be there', async () => {
    const { node } = app({ ...yaml('aspects: []'), 'src/main.js': '' });
    expect(complaintOf(await node(MAIN))).toContain('does not say which files to transform');
  });
});

describe('the transform fails closed', () => {
  it.each([
    ['broken.js', '\n\nfunction (', /broken\.js:3:10 cannot be transformed/],
    ['broken.cjs', '\nclass {', /broken\.cjs:2:8 cannot be transformed/],
    ['super.cjs', 'module.exports = {\n m() { super.m(); } };', /super\.cjs:2:8 cannot be transformed: .* uses super/],
    [
      'pause.js',
      'const f = async () =>\nclass extends (await 1) {};',
      /pause\.js:2:16 cannot be transformed: .* awaits/,
    ],
  ])('on %s, with the file and the line', async (name, source, message) => {
    const { node } = app({ ...configFiles('*'), 'src/main.js': `import './${name}';`, [`src/${name}`]: source });
    expect(complaintOf(await node(MAIN))).toMatch(message);
  });

  const SHARED = {
    'src/vault.js': `export class Vault { #open() {} use() { this.#open(); } } Object.freeze(Vault.prototype);`,
    'src/main.js': `import { Vault } from './vault.js'; new Vault().use();`,
    'guard.js': `import { before } from 'heddle'; import './src/vault.js'; export default before('* || #*', (jp) => console.log(jp.name));`,
  };

  it('by weaving a module that an aspect imports', async () => {
    const { node } = app({ ...SHARED, ...yaml(`{ aspects: [{ use: ./guard.js }], weave: { include: [src] } }`) });
    expect(linesOf(await node(MAIN))).toEqual(['use', '#open']);
  });

  it('by advising a reference that such a module took, and warning of the call that it made too early', async () => {
    const { node } = app({
      ...SHARED,
      ...yaml(`{ aspects: [{ use: ./guard.js }], weave: { include: [src] } }`),
      'src/vault.js': `class Vault { use() {} prepare() {} } export const { use, prepare } = new Vault(); prepare();`,
      'src/main.js': `import { use, prepare } from './vault.js'; use(); prepare();`,
    });
    const { stdout, stderr } = await node(MAIN);
    expect(stdout).toBe('use\nprepare\n');
    expect(stderr).toContain(': Vault.prepare ran without advice, while the aspects were still loading');
  });

  it('by reporting a module that a JavaScript config imports', async () => {
    const config = `import guard from './guard.js'; export default { aspects: [{ use: guard }], weave: { include: ['src'] } };`;
    const { node } = app({ ...SHARED, 'heddle.config.js': config });
    expect(complaintOf(await node(MAIN))).toMatch(/loaded before the transform was in place\.\n.*src\/vault\.js\n/);
  });

  it('by reporting modules that were loaded ahead of it, or beside it', async () => {
    const { node } = app({
      ...SHARED,
      ...configFiles('*'),
      'src/early.cjs': '',
      'start.js': `import 'heddle/register'; import './src/main.js';`,
    });
    expect(complaintOf(await node(['--require', './src/early.cjs', ...MAIN]))).toMatch(/before the.*\n.*early\.cjs/);
    expect(complaintOf(await node(['start.js']))).toMatch(/before the[^]*vault\.js/);
  });

  it.each([
    "process.env.NODE_OPTIONS = '--import heddle/register'",
    "process.execArgv.push('--import=heddle/register')",
  ])('by reporting modules that were loaded ahead of it, after %s', async (setFlag) => {
    const start = `import './src/vault.js'; ${setFlag}; await import('heddle/register');`;
    const { node } = app({ ...SHARED, ...configFiles('*'), 'start.js': start });
    expect(complaintOf(await node(['start.js']))).toMatch(/before the[^]*vault\.js/);
  });

  it('by weaving or reporting what a required ES module imports', async () => {
    const { node } = app({ ...SHARED, ...configFiles('#open'), 'start.cjs': `require('./src/main.js');` });
    const outcome = await node([...REGISTER, 'start.cjs']);
    const hasSyncHooks = (await node(['-p', `'registerHooks' in require('module')`])).stdout.includes('true');
    if (hasSyncHooks) expect(outcome.stdout).toBe('> Vault.#open\n');
    else expect(complaintOf(outcome)).toMatch(/was given to require\(\).*\n.*vault\.js/);
  });

  it('by warning at the end of required advice that never matched', async () => {
    const config = `{ aspects: [{ use: ./aspects.mjs#log, pointcut: gone, required: true }], weave: { include: [src] } }`;
    const { node } = app({ ...SHARED, ...yaml(config) });
    expect((await node(MAIN)).stderr).toContain('Required advice has matched nothing');
  });
});
