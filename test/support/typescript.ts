import { createRequire } from 'node:module';
import type TypeScript from 'typescript';

/** To import the compiler, Node would first search all of it for the names that it exports, which doubles the wait. */
export const typescript = () => createRequire(import.meta.url)('typescript') as typeof TypeScript;
