/** What is built, and from where. The entries are those of `exports` in package.json. */

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '..');
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** Any other entry `heddle/x` is `src/x/index.ts`. */
const SOURCES = {
  '.': 'src/index.ts',
  './aspects': 'aspects/index.ts',
  './internal/injection': 'src/weaver/features/injected.ts',
  './internal/promises': 'src/advice/chain/promise-extras.ts',
  './internal/runtime': 'src/transform/runtime/index.ts',
};

export const entries = Object.entries(manifest.exports)
  .filter(([, target]) => typeof target === 'object')
  .map(([subpath, target]) => ({
    subpath,
    name: basename(target.default, '.cjs'),
    source: SOURCES[subpath] ?? `src/${subpath.slice(2)}/index.ts`,
    isForBundlers: 'module' in target,
    isPublic: !subpath.startsWith('./internal/'),
  }));

const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

/** Whether an import is left to the user's machine. Every other package is built in. */
export function isExternal(id) {
  return id.startsWith('node:') || installed.some((name) => id === name || id.startsWith(`${name}/`));
}

export function write(path, text) {
  const file = join(root, 'dist', path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
