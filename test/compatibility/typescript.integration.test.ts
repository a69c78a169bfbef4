import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { installedProject } from '../support/install.js';
import { tool } from '../support/project.js';

const app = installedProject(['ts5.0@npm:typescript@5.0.4', 'ts5.9@npm:typescript@5.9.3', 'ts7@npm:typescript@7.1.2']);
const program = readFileSync(join(import.meta.dirname, 'fixtures/every-entry.ts'), 'utf8');
const PASSED = { status: 0, stdout: '', stderr: '' };

/** `types` is the package's type, for each of which the program is compiled and run. */
const RESOLUTIONS = {
  node10: { module: 'commonjs', types: ['commonjs'] },
  node16: { module: 'node16', types: ['commonjs', 'module'] },
  nodenext: { module: 'nodenext', types: ['commonjs', 'module'] },
  bundler: { module: 'esnext', types: ['module'] },
};
const MODERN = ['node16', 'nodenext', 'bundler'] as const;

describe.each([
  ['5.0', 'node_modules/ts5.0/bin/tsc', ['node10', ...MODERN]],
  ['5.9', 'node_modules/ts5.9/bin/tsc', ['node10', ...MODERN]],
  ['6', tool('typescript/bin/tsc'), MODERN],
  ['7', 'node_modules/ts7/bin/tsc', MODERN],
] as const)('TypeScript %s', (version, tsc, resolutions) => {
  // The strictest case: the oldest lib, neither the DOM nor @types/node, and every declaration checked.
  it.each(resolutions)('compiles every entry with %s resolution', async (moduleResolution) => {
    const { module, types } = RESOLUTIONS[moduleResolution];
    const folder = `${version}-${moduleResolution}`;
    const experimentalDecorators = moduleResolution !== 'nodenext';
    const strictest = { target: 'es2017', lib: ['es2017'], types: [], skipLibCheck: false, strict: true };
    const compilerOptions = { ...strictest, declaration: true, module, moduleResolution, experimentalDecorators };
    app.write({ [`${folder}/tsconfig.json`]: JSON.stringify({ compilerOptions }) });
    for (const type of types) {
      app.write({
        [`${folder}/${type}/package.json`]: JSON.stringify({ type }),
        [`${folder}/${type}/main.ts`]: program,
        [`${folder}/${type}/alone.ts`]: "import { retry } from 'heddle/aspects'; export const advice = retry();",
      });
    }
    expect(await app.node([tsc, '--project', folder])).toEqual(PASSED);
    for (const type of types)
      expect(await app.node([`${folder}/${type}/main.js`])).toEqual({ ...PASSED, stdout: 'Orders.place\n' });
  });
});
