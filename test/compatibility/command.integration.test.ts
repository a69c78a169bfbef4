import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { project } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';
import { conventions } from './program.js';
import { bun, deno, node22, node24 } from './runtimes.js';
import { installToolchain } from './toolchain.js';

beforeAll(installToolchain);

const heddle = join(inject('consumer'), 'node_modules/heddle');
const command = join(heddle, JSON.parse(readFileSync(join(heddle, 'package.json'), 'utf8')).bin.heddle);

describe.each([node22, node24])('the heddle command on $name', ({ run }) => {
  it.each(conventions)('explains and locks %s decorators, and catches a rename', async (convention) => {
    const { dir, copy, write } = project({ 'tsconfig.json': tsconfig(convention) });
    copy('test/compatibility/fixtures/command');

    expect(await run([command, 'explain', 'resource.ts'], dir)).toEqual({
      status: 0,
      stdout: expect.stringMatching(/FizzResource[^]*upsertFizz[^]*Authorization\.authorize/),
      stderr: '',
    });
    expect(await run([command, 'check', 'resource.ts', '--update'], dir)).toMatchObject({ status: 0, stderr: '' });

    write('resource.ts', readFileSync(join(dir, 'resource.ts'), 'utf8').replace('upsertFizz', 'upsert'));
    expect(await run([command, 'check', 'resource.ts'], dir)).toEqual({
      status: 1,
      stdout: expect.stringContaining('FizzResource.upsertFizz'),
      stderr: '',
    });
  });
});

it.each([
  { ...bun, flags: [] },
  { ...deno, flags: ['--allow-ffi', '--allow-sys'] },
])('the heddle command refuses to check on $name', async ({ run, flags }) => {
  const { dir, copy } = project();
  copy('test/compatibility/fixtures/command');
  expect(await run([...flags, command, 'check', 'resource.ts'], dir)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('Run it with Node'),
  });
});
