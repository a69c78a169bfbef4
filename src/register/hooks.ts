import Module from 'node:module';
import { types } from 'node:util';
import { ownProgram } from '../transform/own-package.js';
import { Loader, type Loaded, type LoaderSettings } from './loader.js';

type Compile = (this: Module, source: string, file: string, format?: string) => unknown;
type SyncLoad = (url: string, context: object, next: (url: string, context: object) => Loaded) => Loaded;

const { registerHooks } = Module as { registerHooks?: (hooks: { load: SyncLoad }) => unknown };

/** For each line of Node, the release from which `registerHooks` leaves `require.cache` and other loaders, such as tsx, working. */
const SOUND_HOOKS: Record<number, readonly [minor: number, patch: number]> = { 22: [22, 3], 24: [11, 1], 25: [1, 0] };

function hasSoundHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split('.').map(Number) as [number, number, number];
  const since = SOUND_HOOKS[major];
  return since ? (minor - since[0] || patch - since[1]) >= 0 : major > 25;
}

/** `onBlindSpot` is called after Node has loaded modules that a hook may not have seen. */
export function installHooks(settings: LoaderSettings, onBlindSpot: (requiredFile: string) => void): void {
  const loader = new Loader(settings);
  const isSound = hasSoundHooks();
  if (isSound) registerHooks!({ load: (url, context, next) => loader.load(url, next(url, context)) });
  else Module.register(ownProgram('register-hooks'), { data: settings });

  // Even with registerHooks, a loader such as tsx reads CommonJS for itself, and only then has Node compile it.
  const prototype = Module.prototype as Module & { _compile: Compile };
  const compile = prototype._compile;
  prototype._compile = function (source, file, format) {
    const result = compile.call(this, loader.compile(file, source), file, format);
    const isEsm = format === 'module' || types.isModuleNamespaceObject(this.exports);
    if (isEsm && !isSound) onBlindSpot(file);
    return result;
  };
}
