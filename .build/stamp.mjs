/** Records what dist/ was built from, so that the tests need not build it again. It goes by content, and not by times. */

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from './project.mjs';

const STAMP = join(root, 'node_modules/.cache/heddle-build');

/** The last is npm's record of what it has installed. */
const INPUTS = ['.build', 'src', 'aspects', 'package.json', 'tsconfig.json', 'node_modules/.package-lock.json'];

export const digestOfInputs = () => digestOf(INPUTS);

/** `inputs` is their digest from before the build, since one of them may have been edited while it ran. */
export function writeStamp(inputs) {
  mkdirSync(dirname(STAMP), { recursive: true });
  rmSync(STAMP, { force: true });
  writeFileSync(STAMP, inputs + digestOf(['dist']));
}

export function isBuilt() {
  const exist = [STAMP, ...[...INPUTS, 'dist'].map((path) => join(root, path))].every(existsSync);
  return exist && readFileSync(STAMP, 'utf8') === digestOfInputs() + digestOf(['dist']);
}

function digestOf(paths) {
  const hash = createHash('sha256').update(process.version);
  for (const path of paths.flatMap(filesOf)) {
    const content = readFileSync(join(root, path));
    hash.update(`${path}\0${content.length}\0`).update(content);
  }
  return hash.digest('hex');
}

function filesOf(path) {
  const stats = statSync(join(root, path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  const names = readdirSync(join(root, path)).sort();
  return names.flatMap((name) => filesOf(join(path, name)));
}
