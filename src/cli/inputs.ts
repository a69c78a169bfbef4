/** Turns what was typed into the files that it means. */

import { realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { glob } from 'tinyglobby';
import { findConfig } from '../config/find.js';
import { SCRIPT_FILE } from '../transform/parse.js';
import { CommandError } from './command-error.js';
import type { Request } from './report.js';

/** The options that both commands have. */
export interface SharedOptions {
  readonly config?: string;
  readonly tsconfig?: string;
  readonly timeout: number;
  readonly json?: boolean;
}

export async function resolveInputs(
  patterns: readonly string[],
  options: SharedOptions,
): Promise<Pick<Request, 'modules' | 'config' | 'tsconfig'>> {
  const excluded = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
  const found = new Set<string>();
  for (const pattern of patterns.filter((each) => !each.startsWith('!'))) {
    for (const file of await filesOf(pattern, excluded)) found.add(realpathSync(file));
  }
  const modules = [...found];
  if (!modules[0]) throw new CommandError('These patterns leave no module to import. Name at least one.');
  const given = options.config ?? (process.env.HEDDLE_CONFIG || undefined);
  return {
    modules,
    config: given === undefined ? (findConfig() ?? findConfig(dirname(modules[0]))) : existingFile('config', given),
    tsconfig: options.tsconfig === undefined ? undefined : existingFile('tsconfig', options.tsconfig),
  };
}

async function filesOf(pattern: string, excluded: readonly string[]): Promise<string[]> {
  if (isFile(pattern)) {
    // A shell that expands src/*.ts hands over declaration files too.
    if (/\.d\.[cm]?ts$/.test(pattern)) return [];
    if (SCRIPT_FILE.test(pattern)) return [pattern];
    throw new CommandError(`${pattern} is not a JavaScript or TypeScript module. For a config, use --config.`);
  }
  const ignore = [...excluded, ...(pattern.includes('node_modules') ? [] : ['**/node_modules/**'])];
  const files = (await glob(pattern, { absolute: true, ignore })).filter((file) => SCRIPT_FILE.test(file));
  if (files.length > 0) return files.sort();
  throw new CommandError(
    `No module matches ${JSON.stringify(pattern)} in ${process.cwd()}. Give a file, a folder, or a glob such as 'src/**/*.ts'.`,
  );
}

function existingFile(what: string, path: string): string {
  if (isFile(path)) return resolve(path);
  throw new CommandError(`The ${what} ${path} is not a file. Check its path.`);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    // Whatever is wrong with it as a path, it may yet be a glob.
    return false;
  }
}
