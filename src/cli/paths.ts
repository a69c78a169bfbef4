import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { isOwnFile } from '../transform/own-package.js';

/** Where the command was run. A module may change the process's folder as it loads. */
export const WORKING_FOLDER = process.cwd();

export function relativePath(file: string, from: string = WORKING_FOLDER): string {
  return relative(from, file).split(sep).join('/');
}

/** Whether a file is the user's own, and neither a package's nor Heddle's. */
export function isProjectFile(file: string): boolean {
  return !file.split(sep).includes('node_modules') && !isOwnFile(file);
}

export function isTypeScript(file: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(file);
}

/** The nearest file with one of these names, in the folder or above. */
export function findUp(names: readonly string[], folder: string): string | undefined {
  const found = names.map((name) => join(folder, name)).find((path) => existsSync(path));
  return found ?? (dirname(folder) === folder ? undefined : findUp(names, dirname(folder)));
}
