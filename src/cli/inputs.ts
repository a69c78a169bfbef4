/** Turns what was typed into the files that it means. */

import { realpathSync, statSync, type Stats } from 'node:fs';
import { dirname, resolve } from 'node:path';
import picomatch from 'picomatch';
import { glob } from 'tinyglobby';
import { findConfig } from '../config/find.js';
import { SCRIPT_FILE } from '../transform/script-file.js';
import { CommandError } from './command-error.js';
import { relativePath } from './paths.js';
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
): Promise<Pick<Request, 'modules' | 'setups' | 'config' | 'tsconfig'>> {
  const isExcluded = exclusionOf(patterns.filter((each) => each.startsWith('!')).map((each) => each.slice(1)));
  const found = new Set<string>();
  const setups = new Map<string, Request['setups'][number]>();
  for (const argument of patterns.filter((each) => !each.startsWith('!'))) {
    const { pattern, name } = splitExport(argument);
    for (const path of (await filesOf(pattern)).filter((each) => !isExcluded(each))) {
      const file = realpathSync(path);
      found.add(file);
      if (name !== undefined) setups.set(`${file}#${name}`, { file, name });
    }
  }
  const modules = [...found];
  if (!modules[0]) throw new CommandError('These patterns leave no module to import. Name at least one.');
  const given = options.config ?? (process.env.HEDDLE_CONFIG || undefined);
  return {
    modules,
    setups: [...setups.values()],
    config: given === undefined ? (findConfig() ?? findConfig(dirname(modules[0]))) : existingFile('config', given),
    tsconfig: options.tsconfig === undefined ? undefined : existingFile('tsconfig', options.tsconfig),
  };
}

/** `app.ts#setup` names an export. Any other `#` is part of a path. */
function splitExport(argument: string): { readonly pattern: string; readonly name?: string } {
  const [, pattern, name] = /^(.+\.[cm]?[jt]sx?)#([^/\\]*)$/s.exec(argument) ?? [];
  if (pattern === undefined || statOf(argument)) return { pattern: argument };
  if (name) return { pattern, name };
  throw new CommandError(`${argument} names no export. Write ${argument}setup, or ${argument}default.`);
}

/** It holds for a file that is named outright too, since a shell may have expanded a glob to that. */
function exclusionOf(patterns: readonly string[]): (file: string) => boolean {
  const globs = patterns.filter(Boolean).map((pattern) => relativePath(resolve(pattern)));
  const matches = matcherOf(globs);
  const matchesAnywhere = matcherOf(globs.filter((each) => each.startsWith('**/')));
  return (file) => {
    const path = relativePath(resolve(file));
    // A leading ** does not match a step up.
    return matches(path) || (path.startsWith('../') && matchesAnywhere(path.replace(/^(\.\.\/)+/, '')));
  };
}

function matcherOf(globs: readonly string[]): (path: string) => boolean {
  return picomatch(
    globs.flatMap((each) => [each, `${each}/**`]),
    { dot: true },
  );
}

async function filesOf(pattern: string): Promise<string[]> {
  if (statOf(pattern)?.isFile()) {
    // A shell that expands src/*.ts hands over declaration files too.
    if (/\.d\.[cm]?ts$/.test(pattern)) return [];
    if (SCRIPT_FILE.test(pattern)) return [pattern];
    throw new CommandError(`${pattern} is not a JavaScript or TypeScript module. For a config, use --config.`);
  }
  const ignore = pattern.includes('node_modules') ? [] : ['**/node_modules/**'];
  // The name of a folder, such as (admin), is no glob.
  const [wanted, cwd] = statOf(pattern)?.isDirectory() ? ['**', resolve(pattern)] : [pattern, process.cwd()];
  const files = (await glob(wanted, { absolute: true, ignore, cwd })).filter((file) => SCRIPT_FILE.test(file));
  if (files.length > 0) return files.sort();
  throw new CommandError(
    `No module matches ${JSON.stringify(pattern)} in ${process.cwd()}. Give a file, a folder, or a glob such as 'src/**/*.ts'.`,
  );
}

function existingFile(what: string, path: string): string {
  if (statOf(path)?.isFile()) return resolve(path);
  throw new CommandError(`The ${what} ${path} is not a file. Check its path.`);
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // Whatever is wrong with it as a path, it may yet be a glob.
    return undefined;
  }
}
