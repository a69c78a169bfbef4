/** What an import adds to a browser's bundle. */

import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { row, show } from '../report.mjs';

/** The names, their entry, and the target in kB. */
const IMPORTS = [
  ['{ HeddleError }', 'index', 6],
  ['{ retry }', 'aspects', 30],
  ['{ before, weave }', 'index', 43.5],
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
    rows: ({ heddle: kB }) =>
      IMPORTS.map(([names, , target]) =>
        row(
          `${names}, minified and gzipped`,
          show(kB[names], 'kB'),
          '',
          '',
          `at most ${target} kB`,
          kB[names] <= target,
        ),
      ),
  },
];
