/** Rolls the declarations up, so that they hold the public types alone. Those must compile with TypeScript 5.0 and lib ES2017. */

import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { entries, isExternal, root, write } from './project.mjs';

// To import it, Node would first search all of it for the names that it exports.
const ts = createRequire(import.meta.url)('typescript');

/** Each merges with the full type, where the user's `lib` or @types/node has it. TypeScript 5.0 has no lib for the first. */
const GLOBALS = `/// <reference lib="es2018.asyncgenerator" />
declare global {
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

/** TypeScript has this built in from 5.4 on. */
const NO_INFER = 'type NoInfer<Type> = [Type][Type extends unknown ? 0 : never];\n';

const EMITTED = join(root, 'dist/declarations');
const emittedFor = ({ source }) => join(EMITTED, source.replace(/\.ts$/, '.d.ts'));

export async function buildTypes() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = ['--project', root, '--outDir', EMITTED, '--emitDeclarationOnly', '--noCheck'];
  await promisify(execFile)(process.execPath, [tsc, ...flags]);

  write('node/globals.d.cts', GLOBALS);
  const main = await rollUp(entries.find(({ subpath }) => subpath === '.'));
  for (const entry of entries) {
    const isMain = entry.subpath === '.';
    const { code, exports } = isMain
      ? main
      : entry.isPublic
        ? await rollUp(entry)
        : { code: 'export {};\n', exports: [] };
    const body = isMain ? code : importingFrom(main, code);
    const text = `import './globals.cjs';\n${body}${body.includes('NoInfer<') ? NO_INFER : ''}`;
    write(`node/${entry.name}.d.cts`, text);
    // An ES module would take all that CommonJS exports for its default export.
    write(`node/${entry.name}.d.mts`, exports.includes('default') ? text : `export * from './${entry.name}.cjs';\n`);
  }
  rmSync(EMITTED, { recursive: true });
}

async function rollUp(entry) {
  const ownEntries = new Map(entries.map((each) => [`heddle${each.subpath.slice(1)}`, emittedFor(each)]));
  const build = await rollup({
    input: emittedFor(entry),
    plugins: [{ resolveId: (id) => ownEntries.get(id) }, dts()],
    treeshake: { moduleSideEffects: false },
    onwarn() {},
  });
  const [{ code, imports, exports }] = (await build.generate({})).output;
  const missing = imports.find((id) => !isExternal(id) || id.startsWith('node:'));
  if (missing) throw new Error(`The public types of ${entry.source} import ${missing}, which a user may not have.`);
  return { code: code.replace(/^\/\/\/ <reference lib="esnext\.disposable".*\n/m, ''), exports };
}

/**
 * Replaces the types that the root entry exports by an import. A chunk that both shared would not do: TypeScript 5.0
 * could not name its types in a user's own declarations.
 */
function importingFrom(main, code) {
  const shared = statementsOf(main.code).filter(({ name }) => main.exports.includes(name?.text));
  const texts = new Set(shared.map((statement) => statement.getText()));
  const statements = statementsOf(code);
  const repeated = statements.filter((statement) => texts.has(statement.getText()));
  const names = new Set(repeated.map(({ name }) => name.text));
  const kept = statements.filter((statement) => !repeated.includes(statement)).map((each) => each.getFullText());
  return `${names.size > 0 ? `import { ${[...names].join(', ')} } from './index.cjs';\n` : ''}${kept.join('')}\n`;
}

function statementsOf(code) {
  return ts.createSourceFile('entry.d.ts', code, ts.ScriptTarget.Latest, true).statements;
}
