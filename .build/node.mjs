/**
 * dist/node is what runtimes and test runners load. The code is CommonJS, in a few chunks, and each .mjs file only
 * passes on the exports of its .cjs file. So `import` and `require` give one engine under any loader.
 */

import { chmodSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle, sourcesOf } from './bundle.mjs';
import { entries, isExternal, manifest, root, write } from './project.mjs';

/** Files that are run by their path. The source finds them with `ownProgram`. */
const PROGRAMS = {
  cli: 'src/cli/main.ts',
  'cli-process': 'src/cli/inspect/process.ts',
  'cli-hooks': 'src/cli/load/import-hooks.ts',
  'register-rewrite': 'src/register/rewrite.ts',
};

/** Only an ES module can await the config, so `heddle/register` has a source for each module system. */
const REGISTER = {
  import: 'src/register/index.ts',
  require: 'src/register/require.ts',
  both: 'src/register/install.ts',
};

export async function buildForNode() {
  const wrapped = entries.filter(({ source }) => source !== REGISTER.import);
  const chunks = await bundle({
    input: {
      ...Object.fromEntries(wrapped.map(({ name, source }) => [name, source])),
      ...PROGRAMS,
      'oxc-parser': fileURLToPath(import.meta.resolve('oxc-parser')),
      register: REGISTER.require,
      'register-install': REGISTER.both,
    },
    external: (id) => id !== 'oxc-parser' && isExternal(id),
    plugins: [builtInTools],
    transform: {
      define: { 'import.meta.resolve': 'require.resolve' },
      // Jest's jsdom environment has no such global.
      inject: { TextDecoder: ['node:util', 'TextDecoder'] },
    },
    output: {
      dir: 'node',
      format: 'cjs',
      entryFileNames: '[name].cjs',
      chunkFileNames: 'chunks-[name].cjs',
      exports: 'named',
      esModule: true,
      strict: true,
      keepNames: true,
      dynamicImportInCjs: true,
      // All that the root entry imports is one chunk, so that no call of advice goes through a chunk's exports.
      codeSplitting: { groups: [{ name: 'engine', test: (id) => id === join(root, 'src/index.ts') }] },
    },
  });
  // Every start waits for the thread of the hooks, which would otherwise load all of the engine for its globs.
  await bundle({
    input: { 'register-hooks': 'src/register/thread-hooks.ts' },
    treeshake: { moduleSideEffects: false },
    output: { dir: 'node', format: 'cjs', entryFileNames: '[name].cjs', esModule: true, strict: true, keepNames: true },
  });
  chmodSync(join(root, manifest.bin.heddle), 0o755);

  for (const { name } of wrapped) {
    const { exports } = chunks.find(({ fileName }) => fileName === `${name}.cjs`);
    write(`node/${name}.mjs`, wrapperOf(`./${name}.cjs`, exports));
  }
  await bundle({
    input: { register: REGISTER.import },
    external: ['./install.js'],
    makeAbsoluteExternalsRelative: false,
    output: { dir: 'node', entryFileNames: '[name].mjs', paths: { './install.js': './register-install.cjs' } },
  });
  return sourcesOf([...chunks, ...(await buildWebpackLoaders())]);
}

function wrapperOf(file, exports) {
  const named = `export { ${exports.filter((name) => name !== 'default').join(', ')} } from '${file}';\n`;
  if (!exports.includes('default')) return named;
  // Node gives all the exports as the default one. Bun gives the one named default.
  return `import all from '${file}';\n${named}export default all.default ?? all;\n`;
}

/** What the source loads late, by `createRequire(import.meta.url)(name)` or its `resolve`, and the built file for it. */
const LATE = { 'oxc-parser': './oxc-parser.cjs', typescript: '../typescript/typescript.cjs' };

/**
 * oxc-parser is ES modules only, which `require` refuses under Jest, and in the thread of Node 22's module hooks. So its
 * JavaScript is built in, and takes its native code from the installed package, whose version must therefore be exact.
 */
const builtInTools = {
  name: 'built-in-tools',
  transform(code, id) {
    if (/oxc-parser[\\/]src-js/.test(id)) {
      return code.replace('createRequire(import.meta.url)', "createRequire($&.resolve('oxc-parser'))");
    }
    return code.replace(/(?<=createRequire\(import\.meta\.url\)(?:\.resolve)?\(')[^']+/g, (name) => LATE[name] ?? name);
  },
};

/** unplugin gives webpack and Rspack the paths of two loaders, relative to its own file. */
function buildWebpackLoaders() {
  const folder = dirname(fileURLToPath(import.meta.resolve('unplugin')));
  const names = ['webpack', 'rspack'].flatMap((host) => [`${host}/loaders/load`, `${host}/loaders/transform`]);
  return bundle({
    input: Object.fromEntries(names.map((name) => [name, join(folder, `${name}.mjs`)])),
    output: { dir: 'node', entryFileNames: '[name].mjs', chunkFileNames: 'chunks-[name].mjs' },
  });
}
