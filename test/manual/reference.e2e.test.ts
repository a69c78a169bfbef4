import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { project, run, tool } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';
import { blocksOf, pages, recipes, TUTORIAL } from './pages.js';

const reference = pages.filter((page) => page !== TUTORIAL && !recipes.includes(page));
const codeOf = (page: string, language: string) =>
  blocksOf(page).flatMap((block) => (block.language === language ? [block.code] : []));
const programs = reference.flatMap((page) =>
  codeOf(page, 'ts').map((code, index) => ({ page, code, name: `block-${index + 1}` })),
);

describe('the code in the README and the reference', () => {
  let app: ReturnType<typeof project>;

  beforeAll(async () => {
    app = project({ 'tsconfig.json': tsconfig('legacy') }, [
      'zod',
      'inversify',
      'awilix',
      'valibot',
      'pino',
      'keyv',
      'pg',
      '@types/pg',
      '@electric-sql/pglite',
    ]);
    for (const { page, code, name } of programs) app.write(`${page}/${name}.ts`, code);
    // A YAML block that starts with a file's name is there for its page's programs.
    for (const page of reference) {
      for (const text of codeOf(page, 'yaml'))
        if (text.startsWith('# heddle.config.yaml')) app.write(`${page}/heddle.config.yaml`, text);
    }
    expect(await app.node([tool('typescript/bin/tsc')])).toMatchObject({ status: 0, stdout: '' });
  });

  it.each(programs)('$page $name runs, and prints what it says', async ({ page, code, name }) => {
    const { status, stdout, stderr } = await run(process.execPath, [`${name}.js`], join(app.dir, page));
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const promised = Array.from(code.matchAll(/\/\/ => (.*)/g), ([, line]) => line);
    expect(stdout.split('\n').filter((line) => promised.includes(line))).toEqual(promised);
  });
});
