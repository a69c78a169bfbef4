/** What an import adds to a browser's bundle. */

import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { row, show } from '../report.mjs';

/** The names, and their entry. */
const IMPORTS = [
  ['{ HeddleError }', 'index'],
  ['{ retry }', 'aspects'],
  ['{ before, weave }', 'index'],
];

async function heddle() {
  const { build } = await import('esbuild');
  const resolveDir = fileURLToPath(new URL('../../../dist/bundler', import.meta.url));
  const sizes = IMPORTS.map(async ([names, entry]) => {
    const stdin = { contents: `export ${names} from './${entry}.mjs';`, resolveDir };
    const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
    return [names, gzipSync(outputFiles[0].contents).length / 1000];
  });
  return Object.fromEntries(await Promise.all(sizes));
}

export default [
  {
    name: 'size',
    once: 1,
    contenders: { heddle },
    rows: ({ heddle: kB }) => IMPORTS.map(([names]) => row(`${names}, minified and gzipped`, show(kB[names], 'kB'))),
  },
];
