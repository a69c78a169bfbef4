/**
 * Runs the cases in cases/ and prints a Markdown table of ratios. docs/performance.md gives the method.
 *
 *   npm run bench                  every case
 *   npm run bench -- around        the cases whose name contains a word
 *
 * Each file in cases/ exports a list of cases, which measure.mjs describes.
 */

import { execSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { measure } from './measure.mjs';
import { printTable } from './report.mjs';

const here = import.meta.dirname;
const { values, positionals: words } = parseArgs({
  allowPositionals: true,
  options: { 'no-build': { type: 'boolean' } },
});
const isWanted = (name) => words.length === 0 || words.some((word) => name.includes(word));
const shell = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', process.stderr, process.stderr] });

if (!existsSync(join(here, 'node_modules/.package-lock.json'))) shell('npm ci --ignore-scripts', here);
if (!values['no-build']) shell('npm run --silent build', join(here, '../..'));

const names = ['transform'];
const rows = [];
for (const file of readdirSync(join(here, 'cases')).sort()) {
  const url = new URL(`cases/${file}`, import.meta.url).href;
  for (const benchmark of (await import(url)).default) {
    names.push(benchmark.name);
    if (!isWanted(benchmark.name)) continue;
    const { results, summary } = await measure(url, benchmark);
    console.error(`${benchmark.name}: ${summary}`);
    rows.push(...benchmark.rows(results));
  }
}
if (!names.some(isWanted)) {
  console.error(`No case matches. The cases are:\n  ${names.join('\n  ')}`);
  process.exit(2);
}

console.log(`\nNode ${process.version}, ${process.platform}, ${cpus().length} cores of ${cpus()[0]?.model.trim()}\n`);
if (rows.length > 0) printTable(rows);

const transform = join(here, 'transform/run.mjs');
if (isWanted('transform') && existsSync(transform)) {
  console.log();
  process.exitCode = spawnSync(process.execPath, [transform], { stdio: 'inherit' }).status ?? 1;
}
