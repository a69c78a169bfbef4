/** Heddle's cache on disk. What is read from there is run, so it must be this user's alone. */

import { closeSync, existsSync, fstatSync, lstatSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, writeFileSync, type Stats } from 'node:fs';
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

/** The folder may have been swapped since it was checked, but an open file cannot be. */
export function readEntry(path: string): Buffer | undefined {
  return attempt(() => {
    const file = openSync(path, 'r');
    try {
      return isPrivate(fstatSync(file)) ? readFileSync(file) : undefined;
    } finally {
      closeSync(file);
    }
  });
}

/** Another process sees the old entry or the new one, and never a part. */
export function writeEntry(path: string, entry: string | Buffer): void {
  // It is slow to load, and the command may never write.
  const temporary = `${path}.${process.getBuiltinModule('node:crypto').randomUUID()}`;
  try {
    writeFileSync(temporary, entry, { flag: 'wx', mode: 0o600 });
    renameSync(temporary, path);
  } catch {
    attempt(() => rmSync(temporary));
  }
}

/** No fault of the disk is an error. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Windows has no such bits. There the folder has the permissions of the project that it is in. */
function isPrivate({ uid, mode }: Stats): boolean {
  return !process.geteuid || (uid === process.geteuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}

function defaultFolder(from: string): string | undefined {
  const packages = join(from, 'node_modules');
  if (existsSync(packages)) return join(packages, '.cache', 'heddle');
  return dirname(from) === from ? undefined : defaultFolder(dirname(from));
}
