import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type TypeScript from 'typescript';
import { cachedScript, type CachedScript } from './bytecode.js';

let loaded: typeof TypeScript | undefined;
let cached: CachedScript | undefined;

/** The compiler takes a while to load, and plain JavaScript does without it. */
export function typescript(): typeof TypeScript {
  return (loaded ??= load());
}

/** Lets the next run start the compiler sooner. Call it once the compiler has done some work. */
export function keepBytecode(): void {
  cached?.keep();
}

function load(): typeof TypeScript {
  const file = createRequire(import.meta.url).resolve('typescript');
  cached = cachedScript(file, `(function (module, require, __filename, __dirname) {${readFileSync(file, 'utf8')}\n})`);
  const module = { exports: {} };
  (cached.script.runInThisContext() as (...args: unknown[]) => void)(module, createRequire(file), file, dirname(file));
  return module.exports as typeof TypeScript;
}
