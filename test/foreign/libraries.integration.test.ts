// Each fixture is a program of scenarios, which assert that the library still works and that advice ran once.

import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, describe, expect, it } from 'vitest';
import { installLocked } from '../support/install.js';
import { project } from '../support/project.js';

const folder = import.meta.dirname;
const fixtures = readdirSync(join(folder, 'fixtures'));

beforeAll(() => installLocked(folder));

describe.each(['legacy', 'standard'])('under %s decorators', (convention) => {
  const isLegacy = convention === 'legacy';
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    experimentalDecorators: isLegacy,
    emitDecoratorMetadata: isLegacy,
  };
  const compile = (name: string) =>
    ts.transpileModule(readFileSync(join(folder, 'fixtures', name), 'utf8'), { compilerOptions }).outputText;
  const programs = fixtures.filter(
    (name) => name !== 'scenario.ts' && !name.includes(isLegacy ? '.standard' : '.legacy'),
  );

  it.each(programs)('%s', async (name) => {
    const app = project({ 'main.js': compile(name), 'scenario.js': compile('scenario.ts') });
    symlinkSync(join(folder, 'node_modules'), join(app.dir, 'node_modules'), 'junction');

    const { status, stdout, stderr } = await app.node(['main.js']);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const runs = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(runs.filter(({ error, warnings }) => error || warnings.length > 0)).toEqual([]);
  });
});
