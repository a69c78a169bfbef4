/** What vitest.config.ts needs to know about the test files, read from the files themselves. */

import { existsSync, readFileSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';

const root = resolve(import.meta.dirname, '../..');

/** What `heddle` and its subpaths stand for. */
export const alias = [
  { find: /^heddle$/, replacement: join(root, 'src/index.ts') },
  { find: /^heddle\/aspects$/, replacement: join(root, 'aspects/index.ts') },
  { find: /^heddle\/internal\/injection$/, replacement: join(root, 'src/weaver/features/injected.ts') },
  { find: /^heddle\/internal\/promises$/, replacement: join(root, 'src/advice/chain/promise-extras.ts') },
  { find: /^heddle\/(\w+)$/, replacement: join(root, 'src/$1/index.ts') },
];

export const isSource = (file: string) => ['src', 'aspects'].some((each) => file.startsWith(join(root, each) + sep));

/** Only a file for which this holds is compiled in one convention or the other. */
export const hasDecorators = (code: string) => /^\s*@\w/m.test(code);

const read = (file: string) => readFileSync(file, 'utf8');

/** A file, and the TypeScript files that it imports however indirectly. It goes no further into the source. */
export function withImports(file: string, found = new Set<string>()): string[] {
  found.add(file);
  for (const [, name] of isSource(file) ? [] : read(file).matchAll(/\b(?:from |import[ (])'((?:\.|heddle)[^']*)'/g)) {
    const entry = alias.find(({ find }) => find.test(name!));
    const next = entry ? name!.replace(entry.find, entry.replacement) : resolve(file, '..', name!).replace(/js$/, 'ts');
    if (!found.has(next) && existsSync(next)) withImports(next, found);
  }
  return [...found];
}

/** If not, the very same code would run in both conventions. */
export function dependsOnConvention(file: string): boolean {
  return withImports(file).some((each) => hasDecorators(read(each)) || read(each).includes("inject('convention')"));
}

/** Such a file overrides the project's setting before each of its tests, so it would run the same in `closures`. */
export function choosesItsChain(file: string): boolean {
  return /^beforeEach\(.*vi\.stub\w+\('HEDDLE_CODEGEN'/m.test(read(file));
}
