/** Where Heddle's own code is, and what it stands on. The transform touches neither. */

import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

// This file is two folders down, in the source and in the build alike.
const base = fileURLToPath(new URL('../..', import.meta.url));

export const OWN_FOLDERS: readonly string[] = ['dist', 'src', 'aspects'].map((folder) => join(base, folder) + sep);

export function isOwnFile(file: string): boolean {
  return OWN_FOLDERS.some((folder) => file.startsWith(folder));
}

export const PROGRAM_FOLDER = join(base, 'dist/node');

/** One of the files that the build makes to be run by their path. */
export function ownProgram(
  name: 'cli-process' | 'cli-hooks' | 'register' | 'register-hooks' | 'register-rewrite',
): URL {
  return pathToFileURL(join(PROGRAM_FOLDER, `${name}.cjs`));
}

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly dependencies: object;
  readonly peerDependencies: object;
}

let manifest: Manifest | undefined;

export function ownManifest(): Manifest {
  return (manifest ??= JSON.parse(readFileSync(join(base, 'package.json'), 'utf8')) as Manifest);
}

export function isProtectedPackage(name: string): boolean {
  const { name: own, dependencies, peerDependencies } = ownManifest();
  return name === own || Object.hasOwn(dependencies, name) || Object.hasOwn(peerDependencies, name);
}
