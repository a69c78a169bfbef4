import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, inject, it, onTestFinished } from 'vitest';
import { root, run } from './support/project.js';
import { storyFiles, storyOutput } from './support/story.js';

it.each([
  ['the tarball', () => inject('tarball')],
  ['a git URL', () => `git+${pathToFileURL(root).href}`],
])('npm installs it from %s, and it runs the story by import and by require', async (_, source) => {
  const dir = mkdtempSync(join(tmpdir(), 'heddle-install-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  for (const [name, content] of Object.entries({ 'package.json': '{}', ...storyFiles }))
    writeFileSync(join(dir, name), content);
  expect(await run('npm', ['install', '--prefer-offline', source()], dir)).toMatchObject({ status: 0 });
  for (const file of ['story.mjs', 'story.cjs']) {
    expect(await run(process.execPath, [file], dir)).toEqual({ status: 0, stdout: storyOutput, stderr: '' });
  }
});
