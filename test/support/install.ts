import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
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

/** Installs the packages of a folder that has a lock of its own, unless that has been done for this very lock. */
export async function installLocked(folder: string): Promise<void> {
  const lock = readFileSync(join(folder, 'package-lock.json'), 'utf8');
  const stamp = join(folder, 'node_modules/.installed-lock.json');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  const { status, stderr } = await run('npm', ['ci', '--no-audit', '--prefer-offline'], folder);
  if (status !== 0) throw new Error(`npm ci failed in ${folder}:\n${stderr}`);
  writeFileSync(stamp, lock);
}
