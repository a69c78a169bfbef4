/** Writes the module that stands for the config in a bundle. Every transformed file imports it first. */

import { extname, relative, sep } from 'node:path';
import { FORMATS } from '../config/find.js';
import { fileNamedBy } from '../config/resolve.js';
import type { ConfigFile } from '../config/read.js';
import { READY_MADE } from '../config/ready-made.js';
import { referencesOf, splitReference } from '../config/references.js';
import { literal } from '../transform/draft.js';

/** There is no such file. As it seems to be beside the config, packages are found from there. */
export function configModuleId({ path }: ConfigFile): string {
  return slashed(`${path}.woven.js`);
}

export function configModule({ path, data }: ConfigFile): string {
  const uses = [...new Set(referencesOf(data).map(({ use }) => use))];
  const imports = uses.map((use, index) => importOf(use, `used${index}`, path));
  const isScript = FORMATS.script.includes(extname(path).toLowerCase());
  const { pointcuts, aspects } = data;
  const imported = uses.map((use, index) => `[${literal(use)}, used${index}]`).join(', ');
  // Files that the aspects import call open() before this module has run, so it is a declaration, which is hoisted.
  return `import { applyConfig, open as openModule } from 'heddle/internal/runtime';
${imports.join('\n')}
${isScript ? `import data from ${literal(slashed(path))};` : `const data = ${codeFor({ pointcuts, aspects })};`}
export function open(path, hoisted) { return openModule(path, hoisted); }
applyConfig(${literal(slashed(relative('', path)))}, data, [${imported}]);
`;
}

function importOf(use: string, variable: string, configPath: string): string {
  const { specifier, exportName } = Object.hasOwn(READY_MADE, use)
    ? { specifier: 'heddle/aspects', exportName: use }
    : splitReference(use);
  const file = fileNamedBy(specifier, configPath);
  const from = file === undefined ? specifier : slashed(file);
  const name = /^[a-z_$][\w$]*$/i.test(exportName) ? exportName : literal(exportName);
  return `import { ${name} as ${variable} } from ${literal(from)};`;
}

/** JSON would lose the infinite numbers that YAML can hold. */
function codeFor(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(codeFor).join(', ')}]`;
  if (typeof value === 'string') return literal(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return `{ ${Object.entries(value)
    .map(([key, item]) => `[${literal(key)}]: ${codeFor(item)}`)
    .join(', ')} }`;
}

function slashed(path: string): string {
  return path.split(sep).join('/');
}
