/** Runs a config that is a module. */

import { rmSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
import { dirname, extname, join } from 'node:path';
import { messageOf } from '../errors.js';
import type { Faults } from './faults.js';
import { exportOf, importModule, isSandboxed, requireModule, type Exports } from './modules.js';
import { checkScript } from './script-syntax.js';

/** A config's file, read and decoded. */
export interface Source {
  readonly bytes: Uint8Array;
  readonly text: string;
  /** In lower case. */
  readonly extension: string;
  readonly faults: Faults;
}

export async function importScript(source: Source): Promise<{ readonly data: unknown }> {
  const { file, version, remove } = prepare(source, isSandboxed());
  const exported = await importModule(file, file, version > 0 ? `?${version}` : '')
    .catch((error: unknown) => fail(source, error))
    .finally(remove);
  return dataIn(exported, source);
}

export function requireScript(source: Source): { readonly data: unknown } {
  const { file, remove } = prepare(source, true);
  let exported: Exports;
  try {
    exported = requireModule(file, file);
  } catch (error) {
    return fail(source, error);
  } finally {
    remove();
  }
  return dataIn(exported, source);
}

/** The texts that each file has had. Node would give the first for ever. */
const history = new Map<string, string[]>();

/**
 * Node reads neither UTF-16 nor an upper-case extension, and `require` cannot run an ES module again. For those, a copy
 * is written beside the file, so that its imports hold.
 */
function prepare(source: Source, usesRequire: boolean): { file: string; version: number; remove(): void } {
  const { bytes, text, extension, faults } = source;
  const { file } = faults;
  checkScript(text, extension, faults);
  const texts = history.get(file) ?? [];
  if (texts.at(-1) !== text) history.set(file, [...texts, text]);
  const version = history.get(file)!.length - 1;
  const isReadable = extension === extname(file) && !bytes.subarray(0, 4).includes(0);
  if (isReadable && (version === 0 || !usesRequire)) {
    if (version > 0) delete Module.createRequire(file).cache[file];
    return { file, version, remove() {} };
  }
  const copy = join(dirname(file), `.heddle.config.${Math.random().toString(36).slice(2)}${extension}`);
  try {
    writeFileSync(copy, text, { flag: 'wx' });
  } catch {
    fail(source, 'in a read-only folder, it must be in UTF-8, have a lower-case extension, and not change');
  }
  return { file: copy, version: 0, remove: () => rmSync(copy, { force: true }) };
}

function fail({ extension, faults }: Source, error: unknown): never {
  const { stack, code, name } = Object(error) as NodeJS.ErrnoException;
  const line = /heddle\.config[^:\n]*:(\d+)/i.exec(String(stack))?.[1];
  let fix = extension.endsWith('ts') ? 'For TypeScript, run with a loader such as tsx.' : 'Fix the module.';
  if (isSandboxed() && name === 'SyntaxError') fix = 'Write it in a form that Jest is set to compile, or in YAML.';
  if (String(code).startsWith('ERR_REQUIRE_')) fix = 'Only import() can load it. Use await loadConfig().';
  faults.atLine(Number(line ?? 1), `The module could not be loaded: ${messageOf(error)}. ${fix}`);
  throw faults.toError();
}

function dataIn(exported: Exports, { faults }: Source): { readonly data: unknown } {
  const data = exportOf(exported, 'default').value;
  if (data !== undefined) return { data };
  faults.atLine(1, 'The module has no default export. Write export default { aspects: [] }.');
  throw faults.toError();
}
