/** A tsyringe service in CommonJS, whose config names a TypeScript aspect, under each tool's own defaults. */

import { beforeAll, describe, expect, it } from 'vitest';
import { installedProject } from '../support/install.js';
import { tool } from '../support/project.js';

/** What `tsc --init` gives in TypeScript 5, with the two settings that tsyringe asks for. */
const compilerOptions = {
  target: 'es2017',
  module: 'commonjs',
  esModuleInterop: true,
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};
const SHARED = ['ts-jest@29.4.15', 'ts-node@10.9.2', '@types/node@20.19.43'];

describe.each([
  [
    'Jest 29',
    ['jest@29.7.0', 'jest-environment-jsdom@29.7.0', '@types/jest@29.5.14', 'typescript@5.0.4', 'tsyringe@4.8.0'],
  ],
  [
    'Jest 30',
    ['jest@30.5.2', 'jest-environment-jsdom@30.5.2', '@types/jest@30.0.0', 'typescript@5.9.3', 'tsyringe@4.10.0'],
  ],
])('with %s, %j', (_, packages) => {
  const app = installedProject([...SHARED, ...packages]);
  beforeAll(() => {
    app.copy('test/compatibility/fixtures/service');
    app.write({
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'jest.config.js': "module.exports = { preset: 'ts-jest' };",
    });
  });

  it.each(['node', 'jsdom'])("every entry works under ts-jest's preset, in the %s environment", async (env) => {
    const jest = ['node_modules/jest/bin/jest.js', '--no-watchman', '--cacheDirectory=.cache', `--env=${env}`];
    const { status, stderr } = await app.node(jest, { NODE_OPTIONS: '', FORCE_COLOR: '0' });
    expect(stderr).toMatch(/Tests: +10 passed, 10 total/);
    expect(status).toBe(0);
  });

  describe.each([
    ['ts-node', 'node_modules/ts-node/dist/bin.js'],
    ['tsx', tool('tsx/dist/cli.mjs')],
  ])('under %s', (_, loader) => {
    it.each(['sync', 'async'])("a config that is loaded %s has the application's own aspect", async (how) => {
      const outcome = await app.node([loader, 'src/main.ts', how]);
      expect(outcome).toEqual({ status: 0, stdout: '2 Orders.place\n', stderr: '' });
    });
  });

  it.each(['./audit', './aspects'])('the command finds the TypeScript aspect %s, as ts-node does', async (path) => {
    app.write({
      'src/aspects/index.ts': "export * from '../audit';",
      'src/short.yaml': `aspects: [{ use: '${path}#Audit', pointcut: 'Orders.*' }, { use: retry, pointcut: place }]`,
      'src/short.ts': `import { placeOrder } from './orders';
        export const setup = () => placeOrder('sync', 'src/short.yaml');`,
    });
    const command = ['node_modules/.bin/heddle', 'explain', 'src/short.ts#setup', '--config', 'src/short.yaml'];
    const outcome = await app.node(command);
    expect(outcome).toMatchObject({ status: 0, stdout: expect.stringMatching(/place[^]*Audit\.note/), stderr: '' });
  });

  it('the command calls a start-up function', async () => {
    app.write({
      'src/app.ts': "import { placeOrder } from './orders'; export const setup = () => placeOrder('sync');",
    });
    const outcome = await app.node(['node_modules/.bin/heddle', 'explain', 'src/app.ts#setup']);
    expect(outcome).toMatchObject({ status: 0, stdout: expect.stringMatching(/place[^]*Audit\.note/), stderr: '' });
  });
});
