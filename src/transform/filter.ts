import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, posix, relative, sep } from 'node:path';
import { HeddleError } from '../errors.js';
import { pathGlob } from '../pointcut/index.js';
import { Links } from './links.js';
import { isOwnFile, isProtectedPackage } from './own-package.js';
import { SCRIPT_FILE } from './script-file.js';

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

interface Name {
  readonly path: string;
  readonly by: 'path' | 'link' | 'package';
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

  const links = new Links(include.filter(({ path }) => !path.split('/').includes('node_modules')).map(startOf));

  /** The paths from the config that lead to a file, the real one first, and then the ones from its package. */
  function namesOf(file: string): Name[] {
    const [real, ...linked] = [file, ...links.pathsTo(file)].map((each) => slashed(relative(root, each)));
    const [, inPackage, name] = IN_PACKAGE.exec(real!) ?? [];
    if (name && isProtectedPackage(name)) return [];
    // A package's folder may have any name: in a workspace, under an alias, or in a package manager's store.
    const inInstalled = [...installed].flatMap(([each, folder]) => {
      const path = file.startsWith(folder + sep) && slashed(relative(folder, file));
      return path && !IN_PACKAGE.test(path) ? `${each}/${path}` : [];
    });
    const names: Name[] = [{ path: real!, by: 'path' }, ...linked.map((path): Name => ({ path, by: 'link' }))];
    return [
      ...names.filter(({ path }) => !IN_PACKAGE.test(path)),
      ...[inPackage ?? [], inInstalled].flat().map((path): Name => ({ path, by: 'package' })),
    ];
  }

  function matchesFile(entry: Entry, file: string): boolean {
    return namesOf(file).some((name) => isAmong([entry], name));
  }

  /** The folder or the file that an entry names before its first glob. */
  function startOf({ path }: Entry): string {
    const segments = path.split('/');
    const firstGlob = segments.findIndex((segment) => GLOB.test(segment));
    return join(root, ...(firstGlob < 0 ? segments : segments.slice(0, firstGlob)));
  }

  function matchesOnDisk(entry: Entry): boolean {
    const starts = [startOf(entry), installed.get(entry.packageName ?? ''), ...links.targets].flatMap(
      (path) => path ?? [],
    );
    return starts.some((path) => someFile(path, (file) => isScript(file) && matchesFile(entry, file)));
  }

  return {
    moduleOf(file) {
      if (!isAbsolute(file) || !isScript(file) || file === config || isOwnFile(file)) return undefined;
      const names = namesOf(file);
      // To exclude a link shuts only that way to the file.
      if (names.some((name) => name.by !== 'link' && isAmong(exclude, name))) return undefined;
      const name = names.find((each) => isAmong(include, each) && !isAmong(exclude, each));
      return name?.by === 'package' ? `node_modules/${name.path}` : name?.path;
    },
    packages: [...installed.keys()],
    unmatched: (files) =>
      include
        .filter((entry) => !(files?.some((file) => matchesFile(entry, file)) ?? matchesOnDisk(entry)))
        .map(({ text }) => text),
  };
}

function isAmong(entries: readonly Entry[], { path, by }: Name): boolean {
  return entries.some((entry) => (by === 'package' ? entry.matchesPackage(path) : entry.matchesPath(path)));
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
  // pnpm links only direct dependencies into node_modules, and the others into a folder of its own.
  const folder = ['node_modules', 'node_modules/.pnpm/node_modules']
    .map((each) => join(from, each, name))
    .find(existsSync);
  if (folder) return realpathSync(folder);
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
