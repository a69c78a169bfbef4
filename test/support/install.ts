import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, inject } from 'vitest';
import { root, run } from './project.js';

/** A folder with no node_modules in it or above, for the tests of one file or one `describe`. */
export function emptyFolder() {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'heddle-empty-')));
  afterAll(() => rmSync(dir, { recursive: true, force: true }), 300_000);
  return {
    dir,
    write(files: Record<string, string>) {
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(dir, path)), { recursive: true });
        writeFileSync(join(dir, path), content);
      }
    },
    copy: (from: string) => cpSync(join(root, from), dir, { recursive: true }),
    node: (args: string[], env?: Record<string, string>) => run(process.execPath, args, dir, env),
  };
}

/** A CommonJS project in which npm has installed the tarball and these packages. */
export function installedProject(packages: string[]) {
  const folder = emptyFolder();
  beforeAll(async () => {
    folder.write({ 'package.json': '{ "private": true }' });
    const args = ['install', '--prefer-offline', '--no-audit', '--save-exact', inject('tarball'), ...packages];
    const { status, stderr } = await run('npm', args, folder.dir);
    if (status !== 0) throw new Error(`npm install failed:\n${stderr}`);
  });
  return folder;
}
