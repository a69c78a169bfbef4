import { describe, expect, it } from 'vitest';
import { adviceByMember, application, headlines } from './support.js';

const APP = `import { before, weave } from 'heddle';
  import { loadConfig } from 'heddle/config';
  export class Fizz { get() {} }
  export const port = 80;
  export async function setup() {
    await new Promise((later) => setTimeout(later, 300));
    weave(Fizz, await loadConfig(undefined, { aspects: { guard: before(() => {}) } }));
  }
  export default setup;
  export const unapplied = () => loadConfig(undefined, { aspects: { guard: before(() => {}) } });
  export async function broken() { throw new Error('no database'); }`;
const FILES = { 'heddle.config.yaml': "aspects: [{ use: guard, pointcut: 'Fizz.get' }]", 'src/app.ts': APP };

describe.each(['module', 'commonjs'])('file#name, in a package of type %s,', (type) => {
  const tsconfig = '{ "compilerOptions": { "module": "nodenext" } }';
  const files = { ...FILES, 'package.json': JSON.stringify({ type }), 'tsconfig.json': tsconfig };

  it.each(['setup', 'default'])('calls and awaits the export %s', async (name) => {
    expect(adviceByMember(await application(files).json(['explain', `src/app.ts#${name}`]))).toEqual({
      'Fizz.get': ['guard'],
    });
  });
});

it('knows the bare names of a config that was loaded and never applied', async () => {
  const { status, findings } = await application(FILES).json(['check', 'src/app.ts#unapplied']);
  expect([status, headlines(findings)]).toEqual([1, [expect.stringMatching(/^unwoven: .*Fizz\.get/)]]);
});

it('calls an export once, and takes any other # for part of the path', async () => {
  const app = application({ 'c#/app.js': 'export const setup = () => console.log("called");' });
  const outcome = await app.heddle(['explain', 'c#/app.js#setup', 'c#', './c#/app.js#setup']);
  expect(outcome).toMatchObject({ status: 0, stderr: 'called\n' });
});

it("loadConfigSync gets the application's own ES module", async () => {
  const app = application({
    'heddle.config.yaml': "aspects: [{ use: ./guard.js#guard, pointcut: 'get' }]",
    'guard.ts': `import { before } from 'heddle'; console.log('loaded'); export const guard = before(() => {});`,
    'app.ts': `import { weave } from 'heddle'; import { loadConfigSync } from 'heddle/config'; import './guard.js';
      class Fizz { get() {} } weave(Fizz, loadConfigSync());`,
  });
  const report = await app.json(['explain', 'app.ts']);
  expect([report.stderr, adviceByMember(report)]).toEqual(['loaded\n', { 'Fizz.get': ['guard'] }]);
});

it.each([
  ['setpu', /has no export "setpu".*#setup/],
  ['port', /export port is 80.*name a function/],
  ['broken', /app\.ts does not load[^]*no database[^]*app\.ts:\d+/],
  ['', /names no export/],
])('exits with 2 for #%s', async (name, message) => {
  const outcome = await application(FILES).heddle(['check', `src/app.ts#${name}`]);
  expect(outcome).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});
