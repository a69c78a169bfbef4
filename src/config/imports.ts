import { dirname, isAbsolute, resolve as resolvePath } from 'node:path';
import { pathToFileURL } from 'node:url';
import { resolve } from 'import-meta-resolve';
import { messageOf, show } from '../errors.js';
import type { ConfigFile } from './read.js';
import { referencesOf, splitReference } from './references.js';

type Exports = Readonly<Record<string, unknown>>;

/** Imports what a config names. A bare name is one of `given`, else a ready-made aspect, else a package. */
export async function importReferences(
  { path, data, faults }: ConfigFile,
  given: Exports,
): Promise<Map<string, unknown>> {
  const imported = new Map<string, unknown>();
  for (const { use, path: at } of referencesOf(data)) {
    try {
      imported.set(use, Object.hasOwn(given, use) ? given[use] : await importOne(use, path, Object.keys(given)));
    } catch (error) {
      faults.at(at, messageOf(error));
    }
  }
  return imported;
}

/** The ready-made aspects, by the names that config uses. They are loaded only for a config that has a bare name. */
export async function readyMadeAspects(): Promise<Exports> {
  const exported: Exports = await import('heddle/aspects');
  // An aspect has a decorator of the same name, which the entry's other functions have not.
  const hasDecorator = (name: string): boolean =>
    /^[a-z]/.test(name) && name.charAt(0).toUpperCase() + name.slice(1) in exported;
  return Object.fromEntries(Object.entries(exported).filter(([name]) => hasDecorator(name)));
}

async function importOne(use: string, configPath: string, givenNames: readonly string[]): Promise<unknown> {
  const readyMade = /^\w+$/.test(use) ? await readyMadeAspects() : undefined;
  if (readyMade && Object.hasOwn(readyMade, use)) return readyMade[use];

  const { specifier, exportName } = splitReference(use);
  const isPath = /^\.\.?[\\/]/.test(specifier) || isAbsolute(specifier);
  let exported: Exports;
  try {
    const url = isPath
      ? pathToFileURL(resolvePath(dirname(configPath), specifier.replaceAll('\\', '/'))).href
      : resolve(specifier, pathToFileURL(configPath).href);
    exported = (await import(url)) as Exports;
  } catch (cause) {
    const mend = readyMade
      ? `Install that package, pass the aspect to loadConfig, or use one of ${[...givenNames, ...Object.keys(readyMade)].join(', ')}.`
      : 'A file is named relative to the config, starts with ./ and has its extension.';
    throw new Error(`${show(specifier)} could not be imported: ${messageOf(cause)}\n${mend}`, { cause });
  }
  // Node cannot always see the names that a CommonJS module exports.
  const common = Object(exported.default) as Exports;
  const owners = common.__esModule ? [common, exported] : [exported, common];
  const value = owners.find((owner) => Object.hasOwn(owner, exportName))?.[exportName];
  if (value !== undefined) return value;
  const names = Object.keys(exported).map((name) => `#${name}`);
  throw new Error(
    `${show(specifier)} has no export ${show(exportName)}. End the name with one that it has: ${names.join(', ') || 'none'}.`,
  );
}
