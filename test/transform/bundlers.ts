import { pathToFileURL } from 'node:url';
import { tool, type Outcome } from '../support/project.js';
import type { app } from './support.js';

const from = (path: string) => JSON.stringify(pathToFileURL(tool(path)).href);

/** Rollup and webpack leave TypeScript to others. */
const TSC = `
  const ts = require(${JSON.stringify(tool('typescript'))});
  const { existsSync, readFileSync } = require('node:fs');
  const given = existsSync('tsconfig.json') ? JSON.parse(readFileSync('tsconfig.json', 'utf8')).compilerOptions : {};
  const compilerOptions = { target: 'ES2022', ...given, module: 'ESNext', sourceMap: true };
  function compile(source, fileName) {
    const { outputText, sourceMapText } = ts.transpileModule(source, { fileName, compilerOptions });
    return { code: outputText.replace(/^\\/\\/# sourceMappingURL.*/m, ''), map: JSON.parse(sourceMapText) };
  }
  const remapping = require(${JSON.stringify(tool('@jridgewell/remapping'))});
  module.exports = function loader(source, earlier) {
    const { code, map } = compile(source, this.resourcePath);
    this.callback(null, code, earlier ? JSON.parse(remapping([map, earlier], () => null).toString()) : map);
  };
  module.exports.compile = compile;`;

const BUILDS = {
  esbuild: `
    const { build } = await import(${from('esbuild/lib/main.js')});
    await build({
      entryPoints: [entry], outfile: 'dist/main.js', bundle: true, minify: true, sourcemap: true, format: 'esm',
      target: 'es2022', logLevel: 'error', plugins: [heddle.esbuild()],
    });`,
  vite: `
    const { build } = await import(${from('vite/dist/node/index.js')});
    await build({
      logLevel: 'error', plugins: [heddle.vite()],
      build: { minify: true, sourcemap: true, modulePreload: false, rolldownOptions: { input: entry, output: { entryFileNames: 'main.js' } } },
    });`,
  rollup: `
    const { rollup } = await import(${from('rollup/dist/es/rollup.js')});
    const { transform } = await import(${from('esbuild/lib/main.js')});
    const { nodeResolve } = await import(${from('@rollup/plugin-node-resolve/dist/es/index.js')});
    const { default: commonjs } = await import(${from('@rollup/plugin-commonjs/dist/es/index.js')});
    const { default: { compile } } = await import('./tsc.cjs');
    const typescript = {
      resolveId(id, importer) { return importer?.endsWith('.ts') && /^\\..*\\.js$/.test(id) ? this.resolve(id.replace(/js$/, 'ts'), importer) : null; },
      transform: (source, id) => (id.endsWith('.ts') ? compile(source, id) : null),
    };
    const minify = { renderChunk: (code) => transform(code, { minify: true, format: 'esm', sourcemap: true }) };
    const plugins = [heddle.rollup(), typescript, nodeResolve(), commonjs(), minify];
    const built = await rollup({ input: entry, plugins, onwarn() {} });
    await built.write({ file: 'dist/main.js', sourcemap: true });
    await built.close();`,
  webpack: `
    const { default: webpack } = await import(${from('webpack/lib/index.js')});
    const stats = await promisify(webpack)({
      mode: 'production', entry: resolve(entry), devtool: 'source-map', plugins: [heddle.webpack()],
      output: { path: resolve('dist'), filename: 'main.js' },
      resolve: { extensionAlias: { '.js': ['.js', '.ts'] } },
      module: { rules: [{ test: /\\.ts$/, loader: resolve('tsc.cjs') }] },
    });
    if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));`,
};

export type Bundler = keyof typeof BUILDS;
export const BUNDLERS = Object.keys(BUILDS) as Bundler[];

/** Builds a minified dist/main.js, for browsers, with Heddle in it and a source map beside it. */
export function bundle(
  project: ReturnType<typeof app>,
  bundler: Bundler,
  entry: string,
  env?: Record<string, string>,
): Promise<Outcome> {
  project.write('tsc.cjs', TSC);
  project.write(
    'build.mjs',
    `import { resolve } from 'node:path';
    import { promisify } from 'node:util';
    import heddle from 'heddle/unplugin';
    const entry = ${JSON.stringify(entry)};
    ${BUILDS[bundler]}`,
  );
  return project.node(['build.mjs'], env);
}
