import { beforeAll, describe, expect, it } from 'vitest';
import { project, tool } from '../support/project.js';
import { bun, deno, node22, node24, runtimes } from './runtimes.js';
import { installToolchain } from './toolchain.js';

beforeAll(installToolchain);

const ADVISED = {
  status: 0,
  stdout: 'advised parseCode(42)\nadvised #open(42)\ngold\nadvised close()\nclosed\n',
  stderr: '',
};

function application() {
  const application = project({}, ['esbuild']);
  application.copy('test/compatibility/fixtures/transform');
  return application;
}

describe.each([node22, node24])('heddle/register on $name', ({ run }) => {
  it.each(['import-esm.mjs', 'import-cjs.mjs', 'require-cjs.cjs', 'require-esm.cjs', 'typed.mts'])(
    'advises a function, a private method and an arrow field in %s',
    async (entry) => {
      expect(await run(['--import', 'heddle/register', `app/${entry}`], application().dir)).toEqual(ADVISED);
    },
  );

  it('works by --require, beside a loader that has a thread for its hooks', async () => {
    const flags = ['--require', 'heddle/register', '--import', tool('tsx/dist/loader.mjs')];
    expect(await run([...flags, 'app/require-cjs.cjs'], application().dir)).toEqual(ADVISED);
  });
});

it.each([
  { ...bun, flags: ['--preload'] },
  { ...deno, flags: ['--allow-ffi', '--allow-sys', '--import'] },
])('heddle/register refuses to start on $name', async ({ name, run, flags }) => {
  const { dir, write } = application();
  write('register.mjs', "import 'heddle/register';");
  expect(await run([...flags, './register.mjs', 'app/require-esm.cjs'], dir)).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining(`cannot see every module that ${name} loads`),
  });
});

describe.each(runtimes)('heddle/unplugin on $name', ({ run }) => {
  it('gives a minified bundle that runs its advice', async () => {
    const { dir, node } = application();
    expect(await node(['build.mjs'])).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(await run(['out/bundle.mjs'], dir)).toEqual(ADVISED);
  });
});
