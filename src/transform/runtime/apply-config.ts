import { assemble, type LoadedConfig } from '../../config/assemble.js';
import type { ConfigData } from '../../config/schema.js';
import { activateTransform, weaver } from '../../weaver/index.js';
import { wrapperInfo } from '../../weaver/inspect.js';
import { early } from './cell.js';

/** Gives the default weaver the aspects of a config that was built into a bundle. `path` is from the working folder. */
export function applyConfig(path: string, data: ConfigData, imported: readonly (readonly [string, unknown])[]): void {
  activateTransform();
  useConfig(assemble(locate(path), data, new Map(imported)), (message) => console.warn(`HeddleWarning: ${message}`));
}

/** Gives the default weaver a config's aspects, and warns of the calls that were made before they were there. */
export function useConfig(config: LoadedConfig, warn: (message: string) => void): void {
  const cells = early.cells ?? [];
  early.cells = undefined;
  for (const cell of cells) cell.removeTap();
  weaver.use(config);
  const missed = cells.flatMap((cell) => (cell.hasMissedAdvice && wrapperInfo(cell.wrapper)?.member.signature) || []);
  if (missed.length === 0) return;
  warn(
    `${config.path}: ${[...new Set(missed)].join(', ')} ran without advice, while the aspects were still loading. ` +
      'Later calls are advised. Move that call out of the files that the aspects import, or narrow the pointcut.',
  );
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
