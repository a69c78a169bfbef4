/**
 * Loads a user's file as the application would. ts-node, tsx and Jest each keep what `require` loads apart from what
 * `import` does, so the wrong one of the two fails, or makes a second copy of the module.
 */

import { existsSync, readFileSync } from 'node:fs';
import Module from 'node:module';
import { dirname, extname, isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { messageOf } from '../errors.js';

export type Exports = Readonly<Record<string, unknown>>;

/** Whether Heddle runs in a realm apart from Node's own modules, as it does under Jest. */
export function isSandboxed(): boolean {
  return !(readFileSync instanceof Function);
}

/** Whether the extension, or else the nearest package.json, makes this file an ES module. */
export function isDeclaredEsm(file: string): boolean {
  const letter = /\.([cm])[jt]s$/.exec(file)?.[1];
  if (letter) return letter === 'm';
  const folder = dirname(file);
  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest)) return folder !== file && isDeclaredEsm(folder);
  return (JSON.parse(readFileSync(manifest, 'utf8').replace(/^\uFEFF/, '')) as Exports).type === 'module';
}

/** `query` makes Node run an ES module again. */
export async function importModule(file: string, configPath: string, query = ''): Promise<Exports> {
  const require = Module.createRequire(configPath);
  if (isAbsolute(file) && isForRequire(file, require)) {
    try {
      return asExports(require(file));
    } catch (error) {
      // Each of these is raised before any of the module has run.
      if (!/^ERR_REQUIRE_/.test(String((error as NodeJS.ErrnoException | null)?.code))) throw error;
    }
  }
  const url = isAbsolute(file) ? pathToFileURL(file).href + query : file;
  return (await import(/* webpackIgnore: true */ /* @vite-ignore */ url)) as Exports;
}

export function requireModule(file: string, configPath: string): Exports {
  const require = Module.createRequire(configPath);
  const isNode = !process.versions.bun && !process.versions.deno;
  const wouldCopy = isNode && !require.main && !(file in require.cache) && hasCompiler(require) && isDeclaredEsm(file);
  return wouldCopy ? requirePastCompiler(file) : asExports(require(file));
}

/**
 * In an application of ES modules, a loader's `require` hook would compile a CommonJS copy of the file. An ES module that
 * imports it gets the application's own. `_compile` is how such hooks hand Node a source, and there is no public way.
 */
function requirePastCompiler(file: string): Exports {
  const importer = new Module(`${file}.importer.mjs`) as Module & { _compile(...args: string[]): void };
  try {
    importer._compile(`export * as all from ${JSON.stringify(pathToFileURL(file).href)};`, importer.id, 'module');
    return (importer.exports as { all: Exports }).all;
  } catch (cause) {
    // Older versions of Node keep the loader's `import` hooks out of this, and then fail on what is not yet loaded.
    const { code, name } = Object(cause) as NodeJS.ErrnoException;
    if (
      !/^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_TYPESCRIPT|INVALID_TYPESCRIPT|MODULE_NOT_FOUND)/.test(String(code)) &&
      name !== 'SyntaxError'
    )
      throw cause;
    throw Object.assign(new Error(messageOf(cause), { cause }), { code: 'ERR_REQUIRE_ESM' });
  }
}

/** One export, and the `names` that there are, for a message. Node cannot always see those of a CommonJS module. */
export function exportOf(exported: Exports, name: string): { readonly value: unknown; readonly names: string } {
  const common = Object(exported.default) as Exports;
  // A module that was compiled to CommonJS has its default export one level down.
  const owners = common.__esModule ? [common, ...(name === 'default' ? [] : [exported])] : [exported, common];
  const names = new Set(owners.flatMap((owner) => Object.keys(owner)).map((each) => `#${each}`));
  return { value: owners.find((owner) => Object.hasOwn(owner, name))?.[name], names: [...names].join(', ') || 'none' };
}

function isForRequire(file: string, require: NodeJS.Require): boolean {
  if (isSandboxed()) return true;
  const loaded = require.cache[file];
  if (loaded?.loaded && !types.isModuleNamespaceObject(loaded.exports)) return true;
  return /^\.c?tsx?$/.test(extname(file)) && hasCompiler(require) && !isDeclaredEsm(file);
}

/** Whether a loader such as ts-node or tsx has hooked `require`. */
function hasCompiler(require: NodeJS.Require): boolean {
  return '.ts' in require.extensions;
}

/** What `import` would have given. */
function asExports(required: unknown): Exports {
  return types.isModuleNamespaceObject(required) ? (required as Exports) : { default: required };
}
