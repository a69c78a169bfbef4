import Module from 'node:module';
import { fileURLToPath } from 'node:url';

/** Loads one of Heddle's dependencies with Node's own loader. Jest has another, which refuses ES modules. */
export function requireNatively(name: string): unknown {
  const filename = fileURLToPath(import.meta.url);
  const paths = Module.createRequire(filename).resolve.paths(name);
  return Object.assign(new Module(filename), { filename, paths }).require(name);
}
