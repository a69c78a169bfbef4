/** Keeps transformed files on disk. No fault of the disk is an error: the file is then transformed again. */

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ownManifest, PROGRAM_FOLDER } from '../transform/own-package.js';
import { attempt, cacheFolderFor, readEntry, writeEntry } from './cache-folder.js';

export interface CacheSettings {
  readonly folder: string;
  /** Differs for each build of Heddle. */
  readonly build: string;
}

export function cacheSettingsFor(configPath: string): CacheSettings | undefined {
  const folder = cacheFolderFor(configPath);
  const build = folder && attempt(digestOfBuild);
  return folder && build ? { folder, build } : undefined;
}

/**
 * An entry is a digest, a line break and the result. The digest covers the result and all that it was made from, so a
 * stale entry and a damaged one are both misses. A new entry replaces the one in its `slot`, so edits leave no litter.
 */
export function cached({ folder, build }: CacheSettings, slot: string, input: string, make: () => string): string {
  const path = join(folder, digestOf(slot));
  const headOf = (result: string): string => `${digestOf(`${build} ${input.length} ${slot}\0`, input, result)}\n`;
  const entry = readEntry(path)?.toString();
  const kept = entry?.slice(entry.indexOf('\n') + 1);
  if (kept !== undefined && entry!.startsWith(headOf(kept))) return kept;
  const result = make();
  writeEntry(path, headOf(result) + result);
  return result;
}

/** A patch or a checkout changes the code and not the version, and a package manager may fix the files' times. */
function digestOfBuild(): string {
  const names = readdirSync(PROGRAM_FOLDER).filter((name) => name.endsWith('.cjs'));
  const files = names.sort().map((name) => readFileSync(join(PROGRAM_FOLDER, name)));
  return digestOf(JSON.stringify(ownManifest()), ...files);
}

function digestOf(...parts: (string | Buffer)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}
