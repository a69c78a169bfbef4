// In each generated program, a selected call runs its advice once or a gap is reported, and the command agrees.

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { application } from '../cli/support.js';
import { library, nameOf, programs, sourceOf, type Convention } from './generator.js';
import { typescript } from '../support/typescript.js';

const ts = typescript();

const SEED = Number(process.env.PROGRAMS_SEED ?? 12);
const COUNT = Number(process.env.PROGRAMS_COUNT ?? 150);

const RUNNER = `
import { runs } from './app.js';
const results = runs.map((run) => { try { return { calls: run() }; } catch (error) { return { error: error.stack }; } });
setImmediate(() => console.log(JSON.stringify({ results, warnings })));`;

interface Run {
  results: { calls?: [name: string, advice: number, body: number][]; error?: string }[];
  warnings: string[];
}

function compile(source: string, convention: Convention): string {
  const options = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext };
  return ts.transpileModule(source, {
    compilerOptions: { ...options, experimentalDecorators: convention === 'legacy' },
  }).outputText;
}

describe.each(['legacy', 'standard'] as const)('with %s decorators', (convention) => {
  it('advice runs once or its gap is reported, and the command says the same', async () => {
    const sample = fc.sample(programs, { seed: SEED, numRuns: COUNT });
    const ids = [...sample.keys()];
    const fileOf = (id: number) => `${sample[id]!.way}-${id}.js`;
    const app = application({
      'heddle.config.json': JSON.stringify({ weave: { include: ['transform-*.js'] } }),
      'library.js': library(convention),
      ...Object.fromEntries(ids.map((id) => [fileOf(id), compile(sourceOf(sample[id]!, id), convention)])),
      'app.js': `import 'reflect-metadata';
        ${ids.map((id) => `import { run as run${id} } from './${fileOf(id)}';`).join('\n')}
        export const runs = [${ids.map((id) => `run${id}`).join()}];`,
      'listen.js': "globalThis.warnings = []; process.on('warning', ({ message }) => warnings.push(message));",
      'run.js': RUNNER,
    });
    const real = await app.node(['--no-warnings', '--import', './listen.js', '--import', 'heddle/register', 'run.js']);
    expect(real.stderr).toBe('');
    const { results, warnings } = JSON.parse(real.stdout) as Run;
    const findings = (await app.json(['check', 'app.js'])).findings.map(({ message }) => message);

    const faults: string[] = [];
    const totals = { advised: 0, gaps: 0 };
    for (const [id, { members, ...program }] of sample.entries()) {
      const { calls = [], error } = results[id]!;
      if (error) faults.push(`p${id} throws ${error} ${JSON.stringify(sample[id])}`);
      for (const [index, member] of error ? [] : members.entries()) {
        const name = nameOf(member, index);
        const about = new RegExp(`^guard${id}\\b.* selects .*\\w\\.${name}\\b.*, but`);
        const counts = calls.filter(([called]) => called === name).map(([, advice]) => advice);
        const isSkipped = member.isSelected && counts.includes(0);
        const fault = (text: string) =>
          faults.push(`${text}: p${id} ${name} ${JSON.stringify({ ...program, ...member })} ran ${counts.join()}`);
        totals[isSkipped ? 'gaps' : 'advised']++;
        if (calls.some(([called, , body]) => called === name && body !== 1)) fault('the body did not run once');
        if (counts.some((count) => count > Number(member.isSelected))) fault('too much advice');
        if (warnings.some((text) => about.test(text)) !== isSkipped) fault(isSkipped ? 'silent gap' : 'false warning');
        if (findings.some((text) => about.test(text)) !== isSkipped) fault(isSkipped ? 'no finding' : 'false finding');
      }
    }
    expect(faults).toEqual([]);
    expect(totals.gaps).toBeGreaterThan(COUNT / 10);
    expect(totals.advised).toBeGreaterThan(COUNT);
  });
});
