/** Whole applications on each release of NestJS, with the packages that capture handlers. */

import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { emptyFolder, installLocked } from '../support/install.js';
import { root, tool } from '../support/project.js';

const EXPECTED = {
  schedule: [null, 'Jobs.doTick'],
  route: ['item 7', 'Routes.doRead'],
  'first request': ['visited', 'VisitController.doGet', 'Visit.doVisit', 'by ann'],
  'second request': ['visited', 'VisitController.doGet', 'Visit.doVisit', 'by bob'],
  proxy: ['acme', 'Tenant.doName'],
  event: [true, 'Jobs.doHear'],
  message: ['pong', 'Routes.doPing'],
  'refused message': ['error'],
  created: [null, 'Report.doRun'],
  lazy: [null, 'Report.doRun'],
  errors: [
    [
      '403,ERR_DENIED,',
      expect.stringMatching(/^429,ERR_RATE_LIMITED,\d+$/),
      '400,ERR_INVALID_ARGUMENTS,',
      '503,ERR_CIRCUIT_OPEN,',
      '504,ERR_TIMEOUT,',
      '500,,',
    ],
  ],
  close: [true, 'Jobs.doHear'],
};

describe.each([
  ['v11', 'commonjs'],
  ['v12', 'module'],
])('NestJS %s, as %s', (version, type) => {
  const app = emptyFolder();

  beforeAll(async () => {
    const folder = join(root, 'test/nestjs', version);
    await installLocked(folder);
    // Heddle is copied, so that it finds this NestJS.
    cpSync(join(inject('consumer'), 'node_modules'), join(app.dir, 'node_modules'), {
      recursive: true,
      verbatimSymlinks: true,
      filter: (path) => !path.endsWith('@nestjs'),
    });
    const present = readdirSync(join(app.dir, 'node_modules'));
    for (const name of readdirSync(join(folder, 'node_modules')).filter((each) => !present.includes(each)))
      symlinkSync(join(folder, 'node_modules', name), join(app.dir, 'node_modules', name));
    const compilerOptions = {
      module: 'nodenext',
      target: 'es2023',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      strict: true,
      skipLibCheck: true,
      types: ['node'],
    };
    app.write({ 'package.json': JSON.stringify({ type }), 'tsconfig.json': JSON.stringify({ compilerOptions }) });
    app.copy('test/nestjs/fixtures');
    expect(await app.node([tool('typescript/bin/tsc')])).toMatchObject({ status: 0, stdout: '' });
  });

  it.each(['express', 'fastify'])('advice reaches every kind of handler on %s', async (platform) => {
    const { status, stdout, stderr } = await app.node(['application.js', platform]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const { results, everything } = JSON.parse(stdout);
    const graphql = platform === 'fastify' && { graphql: ['{"data":{"doHello":"hello"}}', 'Queries.doHello'] };
    expect(results).toEqual({ ...EXPECTED, ...graphql });
    expect(everything).toEqual(expect.arrayContaining(['Guard', 'Journal']));
    expect(
      everything.filter((name: string) =>
        /^(Reflector|DiscoveryService|MetadataScanner|Module|Lazy|ApplicationConfig|HttpAdapterHost|Heddle)/.test(name),
      ),
    ).toEqual([]);
  });

  it('the command reads a root module, and builds none of its providers', async () => {
    const heddle = (...args: string[]) => app.node(['node_modules/heddle/dist/node/cli.cjs', ...args]);
    const explained = await heddle('explain', 'root.module.ts');
    expect(explained).toMatchObject({ status: 0, stderr: '' });
    expect(explained.stdout).toMatch(/Orders[^]*application RootModule[^]*cancel[^]*Guarding\.check[^]*place[^]*retry/);
    expect(await heddle('check', 'root.module.ts')).toMatchObject({ status: 0, stderr: '' });
    const broken = await app.node(['node_modules/heddle/dist/node/cli.cjs', 'check', 'root.module.ts'], {
      RETRIED: 'plcae',
    });
    expect(broken).toMatchObject({ status: 1, stdout: expect.stringContaining('plcae') });
    const lacking = await app.node(['node_modules/heddle/dist/node/cli.cjs', 'check', 'root.module.ts'], {
      ADAPTER: 'absent',
    });
    expect(lacking).toMatchObject({ status: 1, stdout: expect.stringContaining('registered as "absent"') });
  });
});
