import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { write } from './project.mjs';

/** Writes the licence of each package that one of these source files belongs to. */
export function writeLicenses(sources) {
  const folders = sources.flatMap((file) => /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0] ?? []);
  const notices = [...new Set(folders)].map(noticeOf).sort();
  write('LICENSES.md', ['# The packages that are built into Heddle', ...notices].join('\n\n'));
}

function noticeOf(folder) {
  const read = (file) => readFileSync(join(folder, file), 'utf8').trim();
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = readdirSync(folder).filter((file) => /^licen[cs]e|notice/i.test(file));
  if (files.length === 0) throw new Error(`${name} has no licence file to pass on. List it under dependencies.`);
  return [`## ${name} ${version} (${license})`, ...files.map(read)].join('\n\n');
}
