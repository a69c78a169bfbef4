/** Keeps V8's bytecode for a script in Heddle's cache. No fault of the disk is an error: the script is then compiled again. */

import { join } from 'node:path';
import { Script } from 'node:vm';
import { cacheFolderFor, readEntry, writeEntry } from '../../register/cache-folder.js';

const DIGEST_BYTES = 32;

/** It is slow to load, and a project of plain JavaScript never comes here. */
const crypto = (): typeof import('node:crypto') => process.getBuiltinModule('node:crypto');

export interface CachedScript {
  readonly script: Script;
  /** Saves the bytecode, unless it came from the cache. V8 makes that of a function when it is first called. */
  readonly keep: () => void;
}

/** An entry is a digest of the source and the bytecode, then the bytecode. V8 itself would run a stale or damaged one. */
export function cachedScript(filename: string, source: string): CachedScript {
  const folder = cacheFolderFor(filename);
  if (folder === undefined) return { script: new Script(source, { filename }), keep() {} };
  const path = join(folder, `bytecode-${digestOf(filename, `${process.version} ${process.arch}`).toString('hex')}`);
  const entry = readEntry(path);
  const kept = entry?.subarray(DIGEST_BYTES);
  const cachedData = kept && digestOf(source, kept).equals(entry!.subarray(0, DIGEST_BYTES)) ? kept : undefined;
  const script = new Script(source, { filename, cachedData });
  let isKept = cachedData !== undefined && !script.cachedDataRejected;
  const keep = (): void => {
    if (isKept) return;
    isKept = true;
    const bytecode = script.createCachedData();
    writeEntry(path, Buffer.concat([digestOf(source, bytecode), bytecode]));
  };
  return { script, keep };
}

function digestOf(text: string, more: string | Buffer): Buffer {
  return crypto().createHash('sha256').update(text).update(more).digest();
}
