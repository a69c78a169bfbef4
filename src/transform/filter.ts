import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, posix, relative, sep } from 'node:path';
import { HeddleError } from '../errors.js';
import { pathGlob } from '../pointcut/index.js';
import { isOwnFile, isProtectedPackage } from './own-package.js';
import { SCRIPT_FILE } from './parse.js';

/** The `weave` section of a config. */
export interface WeaveSettings {
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
}

/** Says which files the transform is for. */
export interface FileFilter {
  /**
   * The path by which `module(..)` knows a file, or nothing if the file is not included. It is relative to the config,
   * with forward slashes, and starts with `node_modules/<name>/` for a package, wherever that is installed.
   */
  moduleOf(file: string): string | undefined;
  /** The installed packages that `include` names. */
  readonly packages: readonly string[];
  /** The entries of `include` that match none of these files, or with none given, no file on disk. */
  unmatched(files?: readonly string[]): string[];
}

interface Entry {
  readonly text: string;
  readonly path: string;
  /** The package that it names, if it can be read as naming one. */
  readonly packageName: string | undefined;
  readonly matchesPath: (path: string) => boolean;
  readonly matchesPackage: (path: string) => boolean;
}

const PACKAGE = /^(?:node_modules\/)?((?:@[\w.~-]+\/)?[\w~-][\w.~-]*)(?:\/|$)/;
const IN_PACKAGE = /^(?:.*\/)?node_modules\/(((?:@[^/]+\/)?[^/]+)\/.*)$/;
const GLOB = /[*?[{]/;

/** @throws `ERR_CONFIG` if `include` names Heddle or a package that it depends on. */
export function createFilter(configPath: string, settings: WeaveSettings = {}): FileFilter {
  const config = realpathSync(configPath);
  const root = dirname(config);
  const include = (settings.include ?? []).map((text) => readEntry(text, root));
  const exclude = (settings.exclude ?? []).map((text) => readEntry(text, root));
  const installed = new Map<string, string>();
  for (const { packageName: name, text } of include) {
    const folder = name && findPackage(name, root);
    if (!folder) continue;
    if (!isProtectedPackage(name)) installed.set(name, folder);
    else if (!existsSync(join(root, name))) {
      throw new HeddleError(
        'ERR_CONFIG',
        `${configPath}: weave.include has ${JSON.stringify(text)}, but Heddle itself runs on ${name}, so it is never transformed. Remove that entry.`,
      );
    }
  }

  /** A file may be known both by its path and, in a linked package, by that package. */
  function namesOf(file: string): { path: string | undefined; inPackage: string | undefined } {
    const path = slashed(relative(root, file));
    const [, inPackage, name] = IN_PACKAGE.exec(path) ?? [];
    if (name) return { path: undefined, inPackage: isProtectedPackage(name) ? undefined : inPackage };
    const linked = [...installed].find(([, folder]) => file.startsWith(folder + sep));
    return { path, inPackage: linked && `${linked[0]}/${slashed(relative(linked[1], file))}` };
  }

  function moduleAmong(entries: readonly Entry[], file: string): string | undefined {
    const { path, inPackage } = namesOf(file);
    if (path && entries.some((entry) => entry.matchesPath(path))) return path;
    if (inPackage && entries.some((entry) => entry.matchesPackage(inPackage))) return `node_modules/${inPackage}`;
    return undefined;
  }

  function matchesOnDisk(entry: Entry): boolean {
    const segments = entry.path.split('/');
    const firstGlob = segments.findIndex((segment) => GLOB.test(segment));
    const start = join(root, ...(firstGlob < 0 ? segments : segments.slice(0, firstGlob)));
    const starts = [start, installed.get(entry.packageName ?? '')].flatMap((path) => path ?? []);
    return starts.some((path) => someFile(path, (file) => isScript(file) && moduleAmong([entry], file) !== undefined));
  }

  return {
    moduleOf(file) {
      if (!isAbsolute(file) || !isScript(file) || file === config || isOwnFile(file)) return undefined;
      const module = moduleAmong(include, file);
      return module !== undefined && moduleAmong(exclude, file) === undefined ? module : undefined;
    },
    packages: [...installed.keys()],
    unmatched: (files) =>
      include
        .filter((entry) => !(files?.some((file) => moduleAmong([entry], file)) ?? matchesOnDisk(entry)))
        .map(({ text }) => text),
  };
}

/** `lib` may be a folder or a package, so it is taken for both. A folder stands for all that is in it. */
function readEntry(text: string, root: string): Entry {
  const path = posix.normalize(isAbsolute(text) ? slashed(relative(root, text)) : text).replace(/\/$/, '');
  const packageName = isAbsolute(text) ? undefined : PACKAGE.exec(text)?.[1];
  const tree = (glob: string): ((path: string) => boolean) => {
    const matches = pathGlob(glob === '.' ? '**' : glob);
    const holds = /[*?][^/]*$/.test(glob) ? matches : pathGlob(`${glob}/**`);
    // Folders such as [id] are common in routes, so the very text counts as well.
    return (candidate) => `${candidate}/`.startsWith(`${glob}/`) || matches(candidate) || holds(candidate);
  };
  const inTree = tree(path);
  const inPackage = tree(path.replace(/^node_modules\//, ''));
  return {
    text,
    path,
    packageName,
    matchesPath: (candidate) => levelsUp(candidate) === levelsUp(path) && inTree(candidate),
    matchesPackage: (candidate) => packageName !== undefined && inPackage(candidate),
  };
}

function levelsUp(path: string): number {
  return path.split('/').filter((segment) => segment === '..').length;
}

/** Programs in bin/ often have no extension. */
function isScript(file: string): boolean {
  return SCRIPT_FILE.test(file) || !/\.[^\\/]*$/.test(file);
}

function findPackage(name: string, from: string): string | undefined {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return realpathSync(folder);
  return dirname(from) === from ? undefined : findPackage(name, dirname(from));
}

function someFile(path: string, test: (file: string) => boolean): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats !== undefined && test(path);
  return readdirSync(path, { withFileTypes: true }).some((child) => {
    if (!child.isDirectory()) return test(join(path, child.name));
    return child.name !== 'node_modules' && child.name !== '.git' && someFile(join(path, child.name), test);
  });
}

function slashed(path: string): string {
  return path.split(sep).join('/');
}
