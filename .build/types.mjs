/** Rolls the declarations up, so that they hold the public types alone. Those must compile with TypeScript 5.0 and lib ES2017. */

import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { entries, isExternal, root, write } from './project.mjs';

/** Each merges with the full type, where the user's `lib` or @types/node has it. TypeScript 5.0 has no lib for the first. */
const GLOBALS = `declare global {
  interface SymbolConstructor {
    readonly dispose: unique symbol;
    readonly asyncDispose: unique symbol;
  }
  interface Disposable {
    [Symbol.dispose](): void;
  }
  interface AsyncDisposable {
    [Symbol.asyncDispose](): PromiseLike<void>;
  }
  interface AbortSignal {}
}
export {};
`;

export async function buildTypes() {
  const emitted = join(root, 'dist/declarations');
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = ['--project', root, '--outDir', emitted, '--emitDeclarationOnly', '--noCheck'];
  await promisify(execFile)(process.execPath, [tsc, ...flags]);

  const fileOf = ({ source }) => join(emitted, source.replace(/\.ts$/, '.d.ts'));
  const ownEntries = new Map(entries.map((entry) => [`heddle${entry.subpath.slice(1)}`, fileOf(entry)]));
  const build = await rollup({
    input: Object.fromEntries(entries.filter(({ isPublic }) => isPublic).map((entry) => [entry.name, fileOf(entry)])),
    plugins: [{ resolveId: (id) => ownEntries.get(id) }, dts()],
    treeshake: { moduleSideEffects: false },
    onwarn() {},
  });
  const { output } = await build.generate({ entryFileNames: '[name].d.cts', chunkFileNames: 'chunks-[name].cts' });
  rmSync(emitted, { recursive: true });

  write('node/globals.d.cts', GLOBALS);
  for (const { name, fileName, code, isEntry, imports, exports } of output) {
    const missing = imports.find((id) => !isExternal(id) && !id.endsWith('.cts'));
    if (missing || imports.some((id) => id.startsWith('node:'))) {
      throw new Error(`The public types of ${name} import ${missing ?? 'a node: module'}, which a user may not have.`);
    }
    // With the root entry in the program, TypeScript can name its types in a user's declarations.
    const first = `import './${name === 'index' || !isEntry ? 'globals' : 'index'}.cjs';\n`;
    const text = first + code.replace(/^\/\/\/ <reference lib="esnext\.disposable".*\n/m, '');
    write(`node/${fileName}`, text);
    // An ES module would take all that CommonJS exports for its default export.
    if (isEntry) write(`node/${name}.d.mts`, exports.includes('default') ? text : `export * from './${name}.cjs';\n`);
  }
  for (const { name } of entries.filter(({ isPublic }) => !isPublic)) {
    for (const extension of ['cts', 'mts']) write(`node/${name}.d.${extension}`, 'export {};\n');
  }
}
