import { assemble } from '../../config/assemble.js';
import type { ConfigData } from '../../config/schema.js';
import { transform } from '../../weaver/source-facts.js';
import { weaver } from '../../weaver/weaver.js';

/** Gives the default weaver the aspects of a config that was built into a bundle. `path` is from the working folder. */
export function applyConfig(path: string, data: ConfigData, imported: readonly (readonly [string, unknown])[]): void {
  transform.isActive = true;
  weaver.use(assemble(locate(path), data, new Map(imported)));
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
