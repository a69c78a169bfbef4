/** A config that names a TypeScript aspect, in an application of ES modules or under Node's own TypeScript. */

import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { project, tool } from '../support/project.js';
import { installedNode, node22, node24, nodes, type Runtime } from './runtimes.js';
import { installToolchain } from './toolchain.js';

beforeAll(installToolchain);

const GUARD = "const calls: string[] = []; const guard = before('run', (jp) => void calls.push(jp.name));";
const USE = 'weave({ run() {} }, config).target.run(); console.log(calls.join());';
const SOURCES = {
  module: {
    'guard.ts': `import { before } from 'heddle'; ${GUARD} export { calls, guard };`,
    'main.ts': `import { weave } from 'heddle'; import * as loaders from 'heddle/config'; import { calls } from './guard.ts';
      const config = await loaders[process.argv[2]](); ${USE}`,
  },
  commonjs: {
    'guard.ts': `const { before } = require('heddle'); ${GUARD} module.exports = { calls, guard };`,
    'main.ts': `const { weave } = require('heddle');
      Promise.resolve(require('heddle/config')[process.argv[2]]()).then((config) => {
        const { calls } = require('./guard.ts'); ${USE}
      });`,
  },
};
const RAN = { status: 0, stdout: 'run\n', stderr: '' };
const TSX = tool('tsx/dist/cli.mjs');

function application(type: keyof typeof SOURCES, others = {}): string {
  const settings = {
    'package.json': JSON.stringify({ type }),
    'heddle.config.yaml': 'aspects: [use: ./guard.js#guard]',
  };
  return project({ ...settings, ...SOURCES[type], ...others }).dir;
}

describe.each(['loadConfig', 'loadConfigSync'])("%s takes the application's own module", (load) => {
  describe.each([node22, node24])('on $name with no loader', ({ run }) => {
    it.each(['module', 'commonjs'] as const)('as %s', async (type) => {
      expect(await run(['main.ts', load], application(type))).toEqual(RAN);
    });
  });

  describe.each(nodes)('under tsx on $name', ({ run }) => {
    it.each(['module', 'commonjs'] as const)('as %s', async (type) => {
      expect(await run([TSX, 'main.ts', load], application(type))).toEqual(RAN);
    });
  });
});

it.each(nodes)('the command lets loadConfigSync load an ES module under nodenext, on $name', async ({ run }) => {
  const dir = application('module', {
    'tsconfig.json': '{ "compilerOptions": { "module": "nodenext" } }',
    'main.ts': `import { weave } from 'heddle'; import { loadConfigSync } from 'heddle/config';
      export class Job { run() {} }
      export const setup = () => weave(Job, loadConfigSync());`,
  });
  const command = join(inject('consumer'), 'node_modules/heddle/dist/node/cli.cjs');
  const outcome = await run([command, 'check', 'main.ts#setup'], dir);
  expect(outcome).toMatchObject({ status: 0, stdout: expect.stringContaining('1 of 1 member advised'), stderr: '' });
});

describe('loadConfigSync under tsx, with an ES module that the application has not yet imported', () => {
  const main = `import { weave } from 'heddle'; import { loadConfigSync } from 'heddle/config';
    const config = loadConfigSync(); const { calls } = await import('./guard.ts'); ${USE}`;
  const runOn = ({ run }: Runtime) => run([TSX, 'main.ts'], application('module', { 'main.ts': main }));

  it.each([node22, node24])('takes the module that it will get, on $name', async (node) => {
    expect(await runOn(node)).toEqual(RAN);
  });

  it.runIf(installedNode.version.startsWith('20.'))('names the fix on Node 20, which cannot load it', async () => {
    expect(await runOn(installedNode)).toMatchObject({ status: 1, stderr: expect.stringMatching(/await loadConfig/) });
  });
});
