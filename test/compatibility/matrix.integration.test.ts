import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { project } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';
import { compilers, type Job } from './compilers.js';
import { conventions, expectChecksToPass, formats, program } from './program.js';
import { bun, deno, runtimes } from './runtimes.js';
import { installToolchain } from './toolchain.js';

/** Bun's and Deno's own compilers leave private statics on the original class, where no replacement can reach them. */
const OWN_COMPILER_GAPS = {
  legacy: {},
  standard: { 'a deep class keeps its private static fields': expect.stringMatching(/^TypeError: .*private/) },
};

beforeAll(installToolchain);

it.each(runtimes)('$name is version $version', async ({ engine, version, run }) => {
  const { dir } = project({ 'version.js': `console.log(process.versions.${engine});` });
  expect(await run(['version.js'], dir)).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});

describe.each(conventions)('with %s decorators', (convention) => {
  describe.each(Object.entries(compilers))('compiled by %s', (_, compile) => {
    describe.each(formats)('to %s', (format) => {
      let job: Job;
      beforeAll(() => compile((job = program(convention, format))));

      it.each(runtimes)('the program passes on $name', async ({ run }) => {
        expectChecksToPass(job, await run([`out/main.${convention}.js`], job.dir));
      });
    });
  });

  it.each([
    { ...bun, flags: [] },
    { ...deno, flags: ['--sloppy-imports'] },
  ])('the program passes as TypeScript on $name', async ({ run, flags }) => {
    const job = program(convention, 'module');
    writeFileSync(join(job.dir, 'tsconfig.json'), tsconfig(convention));
    expectChecksToPass(job, await run([...flags, `main.${convention}.ts`], job.dir), OWN_COMPILER_GAPS[convention]);
  });
});
