import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { project, root, run, tool } from './support/project.js';
import { tsconfig } from './support/tsconfig.js';

const read = (page: string) => readFileSync(join(root, page), 'utf8');
const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const blocksOf = (page: string, language: string) =>
  Array.from(read(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm')), ([, code]) => code!);
const programs = pages.flatMap((page) =>
  blocksOf(page, 'ts').map((code, index) => ({ page, code, name: `block-${index + 1}` })),
);

describe('the code in the manual', () => {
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
    for (const page of pages) {
      for (const text of blocksOf(page, 'yaml'))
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

it.each(pages)('the links in %s lead somewhere', (page) => {
  const anchorsOf = (file: string) =>
    Array.from(read(file).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
