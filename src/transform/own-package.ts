/** Where Heddle's own code is, and what it stands on. The transform touches neither. */

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const base = fileURLToPath(new URL('../..', import.meta.url));

export function isOwnFile(file: string): boolean {
  return ['src', 'aspects'].some((folder) => file.startsWith(join(base, folder) + sep));
}

let protectedPackages: readonly string[] | undefined;

export function isProtectedPackage(name: string): boolean {
  return (protectedPackages ??= readProtectedPackages()).includes(name);
}

function readProtectedPackages(): string[] {
  const manifest = [base, dirname(base)].map((folder) => join(folder, 'package.json')).find(existsSync)!;
  const { name, dependencies, peerDependencies } = JSON.parse(readFileSync(manifest, 'utf8')) as {
    name: string;
    dependencies: object;
    peerDependencies: object;
  };
  // Only the command uses commander, so no advice can come to depend on itself through it.
  return [name, ...Object.keys({ ...dependencies, ...peerDependencies })].filter((each) => each !== 'commander');
}
