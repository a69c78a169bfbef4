import { assemble, type LoadedConfig } from '../../config/assemble.js';
import type { ConfigData } from '../../config/schema.js';
import { messageOf } from '../../errors.js';
import { isPlainObject } from '../../intrinsics.js';
import { activateTransform, weaver, type Weaving } from '../../weaver/index.js';
import { wrapperInfo } from '../../weaver/inspect.js';
import { early } from './cell.js';

/** What each config's module last gave, by the config's path. */
const applied = new Map<string, { readonly given: unknown; readonly weaving: Weaving }>();

/**
 * Gives the default weaver the aspects of a config that was built into a bundle. `path` is from the working folder. A
 * test runner or a development server may evaluate the config's module again: changed aspects replace the earlier ones.
 */
export function applyConfig(path: string, data: ConfigData, imported: readonly (readonly [string, unknown])[]): void {
  activateTransform();
  const [file, given] = [locate(path), [data, imported]];
  const earlier = applied.get(file);
  if (earlier && isSame(earlier.given, given)) return;
  const config = assemble(file, data, new Map(imported));
  const warn = (message: string): void => console.warn(`HeddleWarning: ${message}`);
  if (applied.size === 0) atExit(() => warnOfRequired(warn));
  applied.set(file, { given, weaving: useConfig(config, warn) });
  earlier?.weaving.unweave();
}

/** Does nothing where there is no Node, or in a worker, which may use only a part of the program. */
function atExit(listener: () => void): void {
  const { process } = globalThis as { process?: Partial<NodeJS.Process> };
  process?.once?.('beforeExit', () => {
    if (process.getBuiltinModule?.('node:worker_threads').isMainThread) listener();
  });
}

/** A program that knows nothing of Heddle never calls `verify()`, so this does it as the process ends. */
export function warnOfRequired(warn: (message: string) => void): void {
  // To verify weaves every class again, which is wasted on a process that is ending.
  if (weaver.unmatched().length === 0) return;
  try {
    weaver.verify();
  } catch (error) {
    warn(messageOf(error));
  }
}

/** Compares data by its content, and anything else by identity. */
function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (![a, b].every(Array.isArray) && ![a, b].every(isPlainObject)) return false;
  const [left, right] = [Object.entries(a as object), Object.entries(b as object)];
  return (
    left.length === right.length &&
    left.every(([key, value], at) => key === right[at]![0] && isSame(value, right[at]![1]))
  );
}

/** Gives the default weaver a config's aspects, and warns of the calls that were made before they were there. */
export function useConfig(config: LoadedConfig, warn: (message: string) => void): Weaving {
  const cells = early.cells ?? [];
  early.cells = undefined;
  for (const cell of cells) cell.removeTap();
  const weaving = weaver.use(config);
  const missed = cells.flatMap((cell) => (cell.hasMissedAdvice && wrapperInfo(cell.wrapper)?.member.signature) || []);
  if (missed.length === 0) return weaving;
  warn(
    `${config.path}: ${[...new Set(missed)].join(', ')} ran without advice, while the aspects were still loading. ` +
      'Later calls are advised. Move that call out of the files that the aspects import, or narrow the pointcut.',
  );
  return weaving;
}

/** If the program loads the same file itself, each entry must be known for the same one, so that it runs once. */
function locate(path: string): string {
  try {
    return process.getBuiltinModule('node:fs').realpathSync(path);
  } catch {
    // There is no such file here, or no file system.
    return path;
  }
}
