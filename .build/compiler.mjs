/** dist/typescript is the compiler that the command uses: a sixth of the npm package, and whatever version the user has. */

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { minify } from 'rolldown/utils';
import { write } from './project.mjs';

const main = createRequire(import.meta.url).resolve('typescript');

export async function buildCompiler() {
  const { code, errors } = await minify('typescript.cjs', readFileSync(main, 'utf8'), { compress: false });
  if (errors.length > 0) throw new Error(`TypeScript could not be minified: ${errors[0].message}`);
  write('typescript/typescript.cjs', code);
  // The one that src/cli/load/compiler.ts asks for.
  copyLib('es2022');
  return [main];
}

function copyLib(name, copied = new Set()) {
  if (copied.has(name)) return;
  copied.add(name);
  const text = readFileSync(join(dirname(main), `lib.${name}.d.ts`), 'utf8');
  write(`typescript/lib.${name}.d.ts`, text);
  for (const [, other] of text.matchAll(/<reference lib="(.+?)"/g)) copyLib(other, copied);
}
