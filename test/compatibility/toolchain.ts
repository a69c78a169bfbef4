/** Installs this folder's own dependencies, which are too heavy for the root. */

import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inject } from 'vitest';
import { installLocked } from '../support/install.js';

const folder = import.meta.dirname;

/** The path of a file in one of the installed packages. */
export const installed = (path: string) => join(folder, 'node_modules', path);

export const requireInstalled = createRequire(import.meta.url);

/** The exact version of each package, by its name. */
export const versions: Record<string, string> = Object.fromEntries(
  Object.entries<string>(requireInstalled('./package.json').dependencies).map(([name, version]) => [
    name,
    version.replace(/^npm:.*@/, ''),
  ]),
);

/** Test files run side by side, so the first to ask installs, and the others wait for its outcome. */
export async function installToolchain(): Promise<void> {
  const claim = join(inject('consumer'), 'toolchain');
  const outcome = join(claim, 'outcome');
  if (tryClaim(claim)) {
    writeFileSync(`${outcome}.partial`, await installLocked(folder).then(() => '', String));
    renameSync(`${outcome}.partial`, outcome);
  }
  while (!existsSync(outcome)) await sleep(200);
  const failure = readFileSync(outcome, 'utf8');
  if (failure) throw new Error(failure);
}

function tryClaim(path: string): boolean {
  try {
    mkdirSync(path);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}
