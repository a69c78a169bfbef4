import { build } from 'esbuild';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { root, run } from './support/project.js';

/** A ceiling against growth, for the whole entry. The integration suite checks the sizes of single imports. */
const MAX_GZIPPED = 65_000;

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['src/index.ts'],
  bundle: true,
  minify: true,
  platform: 'browser',
  globalName: 'heddle',
  metafile: true,
  write: false,
});
const bundle = outputFiles[0]!.text;

const PROGRAM = `
  class Greeter { greet(name) { return 'hello ' + name; } }
  heddle.weave(Greeter, heddle.around('[gh]reet', (jp) => jp.proceed() + '!'));
  new Greeter().greet('world');`;

it('the root entry bundles for a browser with only picomatch and reflect-metadata', () => {
  const packages = Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/([^/]+)/.exec(path)?.[1] ?? []);
  expect([...new Set(packages)].sort()).toEqual(['picomatch', 'reflect-metadata']);
});

it('the bundle does not outgrow its ceiling', () => {
  expect(gzipSync(bundle).length).toBeLessThan(MAX_GZIPPED);
});

it.each([true, false])("the bundle runs without Node's globals (code generation allowed: %s)", (strings) => {
  expect(runInNewContext(`${bundle};${PROGRAM}`, {}, { contextCodeGeneration: { strings } })).toBe('hello world!');
});

it('advice runs under --disallow-code-generation-from-strings', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'heddle-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'bundle.cjs'), `${bundle}; module.exports = heddle;`);
  const script = `const heddle = require('./bundle.cjs'); ${PROGRAM}`;
  const outcome = await run(process.execPath, ['--disallow-code-generation-from-strings', '-p', script], dir);
  expect(outcome).toEqual({ status: 0, stdout: 'hello world!\n', stderr: '' });
});
