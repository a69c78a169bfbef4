/** What the root entry adds to a browser's bundle. */

import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { row, show } from '../report.mjs';

async function heddle() {
  const { build } = await import('esbuild');
  const entryPoints = [fileURLToPath(new URL('../../../dist/bundler/index.mjs', import.meta.url))];
  const { outputFiles } = await build({ entryPoints, bundle: true, minify: true, format: 'esm', write: false });
  return { kB: gzipSync(outputFiles[0].contents).length / 1000 };
}

export default [
  {
    name: 'size',
    once: 1,
    contenders: { heddle },
    rows: ({ heddle: { kB } }) => [
      row('root entry, minified and gzipped', show(kB, 'kB'), '', '', 'at most 30 kB', kB <= 30),
    ],
  },
];
