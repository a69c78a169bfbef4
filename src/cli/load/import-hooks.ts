/** The hooks for `import`. Node runs them in a thread of their own. */

import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Request } from '../report.js';
import { checkEngine, Sources } from './sources.js';

let sources: Sources;

export const initialize: InitializeHook<Request> = (request) => {
  sources = new Sources(request);
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const importer = fileOf(context.parentURL);
  if (importer === undefined) return next(specifier, context);
  const redirected = sources.redirect(specifier, importer);
  const resolved = await next(redirected === undefined ? specifier : pathToFileURL(redirected).href, context);
  const file = fileOf(resolved.url);
  if (file !== undefined) checkEngine(specifier, file, importer);
  // Code that is written for a bundler imports JSON without saying so.
  return redirected?.endsWith('.json') ? { ...resolved, importAttributes: { type: 'json' } } : resolved;
};

export const load: LoadHook = async (url, context, next) => {
  const file = fileOf(url);
  if (file === undefined || !sources.covers(file)) return next(url, context);
  if (!sources.needsCompiling(file)) {
    const loaded = await next(url, context);
    return loaded.format === 'module' ? { ...loaded, source: sources.runnable(file, 'module') } : loaded;
  }
  const source = sources.formatOf(file) === 'module' ? sources.runnable(file, 'module') : facadeOf(file);
  return { format: 'module', source, shortCircuit: true };
};

/** Node looks for the names that CommonJS exports in the file on disk, which here is not yet compiled. */
function facadeOf(file: string): string {
  const names = [...sources.outlineOf(file).exported].filter((name) => name !== 'default');
  return [
    "import { createRequire } from 'node:module';",
    `const all = createRequire(import.meta.url)(${JSON.stringify(file)});`,
    'export default all;',
    ...names.map((name, index) => {
      const quoted = JSON.stringify(name);
      return `const one${index} = all[${quoted}]; export { one${index} as ${quoted} };`;
    }),
  ].join('\n');
}

function fileOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}
