import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { project, root, run, tool } from './support/project.js';
import { tsconfig } from './support/tsconfig.js';

const samples = readdirSync(join(root, 'samples'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);
const outputOf = (name: string) => readFileSync(join(root, 'samples', name, 'output.txt'), 'utf8');

describe.each(['legacy', 'standard'] as const)('compiled by tsc with %s decorators', (convention) => {
  // Standard decorators cannot go on parameters, as @inject does.
  const names = samples.filter((name) => convention === 'legacy' || !['http', 'nestjs'].includes(name));
  let app: ReturnType<typeof project>;

  beforeAll(async () => {
    app = project({ 'tsconfig.json': tsconfig(convention) }, ['fastify', 'valibot', '@electric-sql/pglite']);
    for (const name of names) app.copy(`samples/${name}`, name);
    expect(await app.node([tool('typescript/bin/tsc')])).toMatchObject({ status: 0, stdout: '' });
  });

  it.each(names)('%s prints what it should', async (name) => {
    const flags = name === 'transform' ? ['--import', 'heddle/register'] : [];
    const outcome = await run(process.execPath, [...flags, 'main.js'], join(app.dir, name));
    expect(outcome).toEqual({ status: 0, stdout: outputOf(name), stderr: '' });
  });
});

it('npm start tells the story all three ways', async () => {
  expect(await run('npm', ['start', '--silent'], root)).toEqual({ status: 0, stdout: outputOf('story'), stderr: '' });
});
