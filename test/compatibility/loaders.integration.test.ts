/** A config that names a TypeScript aspect, in an application of ES modules or under Node's own TypeScript. */

import { beforeAll, describe, expect, it } from 'vitest';
import { project, tool } from '../support/project.js';
import { installedNode, node22, node24, nodes } from './runtimes.js';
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

function application(type: keyof typeof SOURCES): string {
  const settings = {
    'package.json': JSON.stringify({ type }),
    'heddle.config.yaml': 'aspects: [use: ./guard.js#guard]',
  };
  return project({ ...settings, ...SOURCES[type] }).dir;
}

describe.each(['loadConfig', 'loadConfigSync'])("%s takes the application's own module", (load) => {
  describe.each([node22, node24])('on $name with no loader', ({ run }) => {
    it.each(['module', 'commonjs'] as const)('as %s', async (type) => {
      expect(await run(['main.ts', load], application(type))).toEqual(RAN);
    });
  });

  it.each(nodes)('under tsx on $name, as CommonJS', async ({ run }) => {
    expect(await run([TSX, 'main.ts', load], application('commonjs'))).toEqual(RAN);
  });
});

describe.each([installedNode, node24])('under tsx on $name, in an ES module', ({ run }) => {
  it("loadConfig takes the application's own module", async () => {
    expect(await run([TSX, 'main.ts', 'loadConfig'], application('module'))).toEqual(RAN);
  });

  it('loadConfigSync refuses the copy that it would get', async () => {
    const outcome = await run([TSX, 'main.ts', 'loadConfigSync'], application('module'));
    expect(outcome).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/CommonJS copy.*await loadConfig/),
    });
  });
});
