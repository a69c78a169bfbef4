import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { project, root, tool, type Outcome } from '../support/project.js';

// The teardowns, Jest's settings and the failure's wording are all taken from the manual.
const manual = readFileSync(join(root, 'docs/testing.md'), 'utf8');
const block = (language: string) => new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(manual)![1]!;
const teardown = (runner: string) => new RegExp(`^\\| ${runner} .*\`(.*)\` +\\|$`, 'm').exec(manual)![1]!;

const PLAIN = { NO_COLOR: '1', FORCE_COLOR: '0', NODE_OPTIONS: '' };
const IMPORTS = `
  import * as testing from 'heddle/testing';
  import { restoreAll } from 'heddle/testing';
  import suite from './suite.cjs';`;

function withSuite(files: Record<string, string>, packages: string[] = []) {
  const app = project(files, packages);
  app.copy('test/testing/fixtures/suite.cjs', 'suite.cjs');
  return app;
}

function expectOneFailure({ status, stdout, stderr }: Outcome, summary: RegExp) {
  const unindented = (text: string) => text.replace(/^ +/gm, '');
  const output = unindented(stdout + stderr);
  expect(output).toMatch(summary);
  expect(output).toContain(unindented(block('text')).replace('ExpectationError', '').trim());
  expect(status).toBe(1);
}

it('works under Vitest', async () => {
  const test = `${IMPORTS}
    import { afterEach, expect, test } from 'vitest';
    ${teardown('Vitest')}
    suite({ test, expect }, testing);`;
  const app = withSuite({ 'spy.test.js': test }, ['vitest']);
  expectOneFailure(await app.node([tool('vitest/vitest.mjs'), 'run'], PLAIN), /Tests +1 failed \| 5 passed/);
});

it('works under node:test', async () => {
  const test = `${IMPORTS}
    import { afterEach, test } from 'node:test';
    ${teardown('node:test')}
    suite({ test }, testing);`;
  const app = withSuite({ 'spy.test.js': test });
  expectOneFailure(await app.node(['--test', '--test-reporter=spec', 'spy.test.js'], PLAIN), /pass 4\n. fail 1/);
});

const JEST = [tool('jest/bin/jest.js'), '--no-cache', '--no-watchman'];

it('works under Jest in an ESM project', async () => {
  const app = withSuite({ 'spy.test.js': `${IMPORTS}\n${teardown('Jest')}\nsuite({ test, expect }, testing);` });
  const NODE_OPTIONS = /`NODE_OPTIONS=(.*?)`/.exec(manual)![1]!;
  expectOneFailure(await app.node(JEST, { ...PLAIN, NODE_OPTIONS }), /Tests: +1 failed, 5 passed/);
});

it('works under Jest in a CommonJS project', async () => {
  const test = `
    const { restoreAll } = require('heddle/testing');
    ${teardown('Jest')}
    require('./suite.cjs')({ test, expect }, require('heddle/testing'));`;
  const files = { 'package.json': '{}', 'spy.test.js': test };
  const app = withSuite(files);
  expectOneFailure(await app.node(JEST, PLAIN), /Tests: +1 failed, 5 passed/);
});

it('says that the exports of an ES module need the source transform', async () => {
  const main = `
    import { spy } from 'heddle/testing';
    spy(await import('./parse.js'));`;
  const { stderr } = await project({ 'main.js': main, 'parse.js': 'export function parse() {}' }).node(['main.js']);
  expect(stderr).toContain('The exports of an ES module cannot be changed. Run with node --import heddle/register');
});
