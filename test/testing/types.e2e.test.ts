import { expect, it } from 'vitest';
import { project, tool } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';

function compile(files: Record<string, string>, options: object, packages: string[] = []) {
  const app = project({ 'tsconfig.json': tsconfig('standard', options), ...files }, packages);
  return { app, tsc: () => app.node([tool('typescript/bin/tsc')]) };
}

it('a consumer compiles, but for the lines that must not', async () => {
  const { app, tsc } = compile({}, { declaration: true, outDir: 'out', skipLibCheck: false });
  app.copy('test/testing/fixtures/consumer.ts', 'consumer.ts');
  expect(await tsc()).toMatchObject({ status: 0, stdout: '' });
});

it("takes Jest's and Vitest's matchers, and says that a misspelt name is no member's", async () => {
  const main = `
    import { expect as jest } from '@jest/globals';
    import { expect as vitest } from 'vitest';
    import { spy } from 'heddle/testing';
    const s = spy({ deliver: (message: { to: string }) => message.to });
    s.on('deliver').with(jest.objectContaining({ to: 'ann' }));
    s.on('deliver').with({ to: jest.any(String) });
    s.on('deliver').with({ to: vitest.any(String) });
    s.on('delivr');`;
  const { stdout } = await compile({ 'main.ts': main }, { noEmit: true }, ['@jest/globals', 'vitest']).tsc();
  expect(stdout.match(/^main\.ts\(\d+/gm)).toEqual(['main.ts(9']);
  expect(stdout).toMatch(/"delivr".* is not assignable .* MemberName</);
});
