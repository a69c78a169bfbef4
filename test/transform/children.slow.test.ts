import { tmpdir } from 'node:os';
import { describe, expect, it } from 'vitest';
import { app, configFiles, linesOf, REGISTER } from './support.js';

/** `starts` are expressions that start a child, which are run in turn. */
function parentOf(...starts: string[]) {
  return app({
    ...configFiles('function(work)'),
    'src/main.js': `import { fork, spawn } from 'node:child_process'; import { once } from 'node:events';
      import { Worker } from 'node:worker_threads';
      const work = new URL('work.cjs', import.meta.url), outside = ${JSON.stringify(tmpdir())};
      ${starts.map((start) => `await once(${start}, 'exit');`).join('\n')}`,
    'src/work.cjs': 'function work() {} work();',
    'pool.cjs': `require('./src/work.cjs');`,
    'node_modules/tool/helper.js': '',
  });
}

const MAIN = [...REGISTER, 'src/main.js'];

describe('a child of a program under heddle/register', () => {
  it.each<[string[], string]>([
    [REGISTER, ''],
    [['--require=heddle/register'], ''],
    [[], '--import heddle/register'],
    [[], '--no-deprecation -r "heddle/register"'],
  ])('is advised in a folder from which Heddle cannot be found, with %j and %j', async (flags, NODE_OPTIONS) => {
    const { node } = parentOf(
      'fork(work, { cwd: outside })',
      'fork(work, { cwd: outside, env: { NODE_OPTIONS: process.env.NODE_OPTIONS } })',
      '(process.chdir(outside), new Worker(work))',
    );
    expect(linesOf(await node([...flags, 'src/main.js'], { NODE_OPTIONS }))).toEqual(['> work', '> work', '> work']);
  });

  it('is advised as a worker that is made from a data: URL', async () => {
    const { node } = parentOf(`new Worker(new URL('data:text/javascript,import "' + work + '"'))`);
    expect(linesOf(await node(MAIN))).toEqual(['> work']);
  });

  it.each([
    ['new Worker(work, { execArgv: [] })', /The worker \S+work\.cjs was started without heddle\/register/],
    [`new Worker('require("./src/work.cjs")', { eval: true, execArgv: [] })`, /The worker that is made from a string/],
    [`fork('pool.cjs', { execArgv: ['--no-deprecation'] })`, /The child process \S+pool\.cjs was started without/],
    [`spawn(process.execPath, ['-C', 'mode', 'work.cjs'], { cwd: 'src' })`, /work\.cjs was .* to its arguments/],
  ])('gets one warning if it starts without the transform: %s', async (start, warning) => {
    const { status, stderr } = await parentOf(start, start).node(MAIN);
    expect([status, stderr.match(/started without/g)?.length, stderr]).toEqual([0, 1, expect.stringMatching(warning)]);
  });

  it('gets a warning if its env drops the NODE_OPTIONS that had the flag', async () => {
    const { node } = parentOf('fork(work, { env: {} })');
    expect((await node(['src/main.js'], { NODE_OPTIONS: REGISTER.join(' ') })).stderr).toContain('started without');
  });

  it("gets none if it has the flag, is switched off, or is a library's helper or another program", async () => {
    const { node } = parentOf(
      `new Worker(work, { execArgv: [...process.execArgv, '--no-deprecation'] })`,
      `fork(work, { execArgv: ['-r', 'heddle/register'] })`,
      `fork(work, { execArgv: [], env: { HEDDLE_TRANSFORM: 'off' } })`,
      `new Worker('./node_modules/tool/helper.js', { execArgv: [] })`,
      `spawn(process.execPath, ['--version'])`,
    );
    expect(linesOf(await node(MAIN))).toEqual(['> work', '> work']);
  });
});
