/** Finds the file that a config names. Where there are two, it takes the one that the application has or would get. */

import { existsSync } from 'node:fs';
import Module from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { resolve as resolveImport } from 'import-meta-resolve';
import { isDeclaredEsm } from './modules.js';

/** Gives nothing for a package. As in TypeScript's imports, `x.js` stands for `x.ts` where that has not been compiled. */
export function fileNamedBy(specifier: string, configPath: string): string | undefined {
  if (!/^\.\.?[\\/]/.test(specifier) && !isAbsolute(specifier)) return undefined;
  const file = resolve(dirname(configPath), specifier.replaceAll('\\', '/'));
  const source = file.replace(/(?<=\.[cm]?)js(?=x?$)/, 'ts');
  return existsSync(source) && (!existsSync(file) || source in Module.createRequire(configPath).cache) ? source : file;
}

/** ts-node, tsx and Jest let `require` find TypeScript without its extension. The command and Node's own loader do not. */
function withTypeScriptExtension(file: string): string | undefined {
  return [file, join(file, 'index')].flatMap((base) => [`${base}.ts`, `${base}.tsx`]).find(existsSync);
}

/** A file's path, or else a specifier that needs no resolving, such as `node:path`. */
export function resolveReference(specifier: string, configPath: string, by: 'import' | 'require'): string {
  const require = Module.createRequire(configPath);
  const file = fileNamedBy(specifier, configPath);
  const forRequire = attempt(() => require.resolve(file ?? specifier));
  if (file !== undefined) return forRequire ?? withTypeScriptExtension(file) ?? file;
  // A package may have one build for each module system, each with its own singletons.
  const isCommonJs = by === 'require' || (require.main !== undefined && !isDeclaredEsm(configPath));
  if (forRequire !== undefined && (isCommonJs || forRequire in require.cache)) return forRequire;
  const url = resolveImport(specifier, pathToFileURL(configPath).href);
  return url.startsWith('file:') ? fileURLToPath(url) : url;
}

function attempt(find: () => string): string | undefined {
  try {
    return find();
  } catch {
    // It may be there for import alone. If not, loading it says what is missing.
    return undefined;
  }
}
