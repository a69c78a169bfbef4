/** dist/esm is what bundlers take, for `import` and `require` alike. It has one file for each module, so that they can drop it. */

import { isBuiltin } from 'node:module';
import { bundle, sourcesOf } from './bundle.mjs';
import { entries, isExternal, write } from './project.mjs';

const POLYFILLS = { name: 'polyfills', source: 'src/polyfills.ts' };

/** Rolldown leaves a bare import where a module only passed exports on. A bundler ignores it, and esbuild warns that it does. */
const withoutIdleImports = {
  name: 'without-idle-imports',
  // Not renderChunk: some imports become bare only after it.
  generateBundle(_, files) {
    const keepPolyfills = (line) => (line.includes(`/${POLYFILLS.name}.js"`) ? line : '');
    for (const file of Object.values(files)) file.code = file.code.replace(/^import "\.[^"]*";\n/gm, keepPolyfills);
  },
};

export async function buildForBundlers() {
  const offered = entries.filter(({ isForBundlers }) => isForBundlers);
  const chunks = await bundle({
    input: Object.fromEntries([...offered, POLYFILLS].map(({ name, source }) => [name, source])),
    // A package's form for browsers runs anywhere. Its default one may try to import Node's modules, which Vite warns of.
    platform: 'neutral',
    conditionNames: ['browser', 'import', 'default'],
    external: (id) => isExternal(id) || isBuiltin(id),
    plugins: [withoutIdleImports],
    output: {
      dir: 'esm',
      preserveModules: true,
      preserveModulesRoot: '.',
      // npm leaves any folder named node_modules out of the tarball.
      entryFileNames: ({ name }) => `${name.replace(/^.*node_modules\//, 'vendor/')}.js`,
    },
  });

  // Any other module is dropped, with its top-level statements, when its exports are unused.
  const sideEffects = [`./${POLYFILLS.name}.js`];
  write('esm/package.json', `${JSON.stringify({ type: 'module', sideEffects }, undefined, 2)}\n`);

  // A tool may resolve as a bundler does, and then hand the file to Node, as Vitest 2 does. Whoever loads the file
  // resolves #entries, so Node still gets the engine that the rest of the process has.
  for (const { name } of offered) {
    write(`bundler/${name}.mjs`, `import '../esm/${POLYFILLS.name}.js';\nexport * from '#entries/${name}';\n`);
  }
  return sourcesOf(chunks);
}
