/** Where transformed files are kept. What is read from there is run, so it must be this user's alone. */

import { existsSync, lstatSync, mkdirSync, type Stats } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const WRITABLE_BY_OTHERS = 0o022;

/** Gives nothing where there is to be no cache. */
export function cacheFolderFor(configPath: string): string | undefined {
  const given = process.env.HEDDLE_CACHE;
  if (given === 'off') return undefined;
  const folder = given ? resolve(given) : defaultFolder(dirname(configPath));
  if (folder === undefined) return undefined;
  try {
    if (!existsSync(folder)) {
      // Other tools, and other users, share the folder above.
      mkdirSync(dirname(folder), { recursive: true });
      mkdirSync(folder, { recursive: true, mode: 0o700 });
    }
    const stats = lstatSync(folder);
    return stats.isDirectory() && isPrivate(stats) ? folder : undefined;
  } catch {
    return undefined;
  }
}

/** Windows has no such bits. There the folder has the permissions of the project that it is in. */
export function isPrivate({ uid, mode }: Stats): boolean {
  return !process.geteuid || (uid === process.geteuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}

function defaultFolder(from: string): string | undefined {
  const packages = join(from, 'node_modules');
  if (existsSync(packages)) return join(packages, '.cache', 'heddle');
  return dirname(from) === from ? undefined : defaultFolder(dirname(from));
}
