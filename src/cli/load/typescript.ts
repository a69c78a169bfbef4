import { createRequire } from 'node:module';
import type TypeScript from 'typescript';

let loaded: typeof TypeScript | undefined;

/** The compiler takes a while to load, and plain JavaScript does without it. */
export function typescript(): typeof TypeScript {
  return (loaded ??= createRequire(import.meta.url)('typescript') as typeof TypeScript);
}
