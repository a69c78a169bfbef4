import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { HeddleError } from '../errors.js';

export const FORMATS = {
  yaml: ['.yaml', '.yml'],
  json: ['.json', '.jsonc'],
  script: ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts'],
};
export const EXTENSIONS = Object.values(FORMATS).flat();

/** The path of `heddle.config.*` in the folder, or in the nearest one above that has one. */
export function findConfig(start: string = process.cwd()): string | undefined {
  const folder = resolve(start);
  const found = namesIn(folder).filter((name) =>
    EXTENSIONS.some((extension) => name.toLowerCase() === `heddle.config${extension}`),
  );
  if (found.length > 1) {
    throw new HeddleError(
      'ERR_CONFIG',
      `${folder} has more than one config: ${found.sort().join(', ')}. Keep one, or give the path of one.`,
    );
  }
  if (found[0]) return join(folder, found[0]);
  return dirname(folder) === folder ? undefined : findConfig(dirname(folder));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    // A folder that cannot be listed has no config to offer.
    return [];
  }
}
