import { isMainThread } from 'node:worker_threads';
import { assemble, type LoadedConfig } from '../config/assemble.js';
import { importReferences, requireReferences } from '../config/imports.js';
import { isSandboxed } from '../config/modules.js';
import { HeddleError } from '../errors.js';
import { RUNTIME_GLOBAL } from '../transform/facts.js';
import type { FileFilter } from '../transform/filter.js';
import { useConfig, warnOfRequired } from '../transform/runtime/apply-config.js';
import { activate, open } from '../transform/runtime/index.js';
import {
  announceOff,
  isSwitchedOff,
  readSetup,
  readSetupSync,
  warn,
  warnOfUnmatched,
  type Setup,
} from '../transform/setup.js';
import { cacheSettingsFor } from './cache.js';
import { childChecker, watchProcesses } from './children.js';
import { installHooks } from './hooks.js';
import { pinRegister } from './preloads.js';
import { untransformedFiles } from './untransformed.js';
import { inheritedConfig, passConfigOn, watchWorkers } from './workers.js';

export interface InstalledTransform {
  /** The default weaver has been given this. */
  readonly config: LoadedConfig;
  readonly filter: FileFilter;
}

let installed: Promise<InstalledTransform | undefined> | undefined;

/**
 * Transforms each included file that loads from now on, and gives the config's aspects to the default weaver. A thread
 * has one transform, so a second call gives what the first did. With `HEDDLE_TRANSFORM=off` it gives nothing.
 */
export function installTransform(
  configPath?: string | URL,
  { warnsAtExit = false } = {},
): Promise<InstalledTransform | undefined> {
  return (installed ??= install(configPath, warnsAtExit));
}

/** As `installTransform`, with `require` for the config and its aspects. */
export function installTransformSync(): void {
  if (installed || !isWanted()) return;
  const setup = readSetupSync(inheritedConfig());
  watchChildren(setup, 'require');
  const finish = start(setup, true);
  installed = Promise.resolve(finish(requireReferences(setup.config, {})));
}

async function install(
  configPath: string | URL | undefined,
  warnsAtExit: boolean,
): Promise<InstalledTransform | undefined> {
  if (!isWanted()) return undefined;
  const setup = await readSetup(configPath ?? inheritedConfig());
  watchChildren(setup, 'import');
  const finish = start(setup, warnsAtExit);
  return finish(await importReferences(setup.config, {}));
}

function isWanted(): boolean {
  if (!isSwitchedOff()) requireNode();
  else if (isMainThread) announceOff();
  return !isSwitchedOff();
}

function watchChildren(setup: Setup, loadedBy: 'import' | 'require'): void {
  pinRegister();
  passConfigOn(setup.config.path);
  const check = childChecker(setup);
  watchProcesses(setup.config.path, check);
  watchWorkers(check, loadedBy);
}

/** Installs the hooks, so that whatever the aspects import is transformed too. What it returns applies those aspects. */
function start(setup: Setup, warnsAtExit: boolean): (imported: ReadonlyMap<string, unknown>) => InstalledTransform {
  const { config: file, filter } = setup;
  if (isMainThread) warnOfUnmatched(setup);
  requireTransformed(
    filter,
    'loaded before the transform was in place',
    'Start with node --import heddle/register, ahead of any preload that imports them. In a JavaScript config, name ' +
      "aspects as use: './file.js#Export' and do not import them",
  );

  let isUsed = false;
  const openModule: typeof open = (path, hoisted) => {
    isUsed = true;
    return open(path, hoisted);
  };
  Object.defineProperty(globalThis, RUNTIME_GLOBAL, { value: openModule });
  activate();
  const needsMaps = process.sourceMapsEnabled || Boolean(process.env.NODE_V8_COVERAGE);
  const cache = cacheSettingsFor(file.path);
  installHooks({ configPath: file.path, weave: file.data.weave, needsMaps, cache }, (required) =>
    requireTransformed(
      filter,
      `imported by ${required}, an ES module that was given to require(), where this version of Node runs no hook`,
      'Load that module with import(), use Node 22.15 or later',
    ),
  );

  return (imported) => {
    const config = assemble(file.path, file.data, imported, file.faults);
    useConfig(config, warn);
    if (warnsAtExit && isMainThread) process.once('beforeExit', () => reportIdle(setup, isUsed));
    return { config, filter };
  };
}

/** Bun has no hooks for loading, Deno's miss an ES module that is given to require(), and Jest runs none of Node's. */
function requireNode(): void {
  const sandbox = isSandboxed() ? "a sandbox such as Jest's" : undefined;
  const other = process.versions.bun ? 'Bun' : process.versions.deno ? 'Deno' : sandbox;
  if (!other) return;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `heddle/register cannot see every module that ${other} loads. Run on Node, or build with heddle/unplugin.`,
  );
}

function requireTransformed(filter: FileFilter, cause: string, fix: string): void {
  const files = untransformedFiles(filter);
  if (files.length === 0) return;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `These files are in weave.include, but were ${cause}.\n  ${files.join('\n  ')}\n${fix}, or add them to weave.exclude.`,
  );
}

function reportIdle({ config }: Setup, isUsed: boolean): void {
  if (isUsed) warnOfRequired(warn);
  else warn(`${config.path}: no file in weave.include was loaded. It must name the files that Node runs.`);
}
