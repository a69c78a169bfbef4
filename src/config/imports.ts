/** Loads what a config names. A bare name is one that was given, else a ready-made aspect, else a package. */

import { messageOf, show } from '../errors.js';
import { exportOf, importModule, requireModule, type Exports } from './modules.js';
import type { ConfigFile } from './read.js';
import { READY_MADE } from './ready-made.js';
import { referencesOf, splitReference } from './references.js';
import { resolveReference } from './resolve.js';

/** What bare names stand for. */
export type Names = Readonly<Record<string, unknown>>;

/** A module that has to be loaded, and where its outcome goes. */
interface Pending {
  readonly specifier: string;
  loaded(exported: Exports): void;
  failed(cause: unknown): void;
}

export async function importReferences(config: ConfigFile, given: Names): Promise<Map<string, unknown>> {
  const { values, pending } = prepare(config, given);
  for (const { specifier, loaded, failed } of pending) {
    try {
      loaded(await importModule(resolveReference(specifier, config.path, 'import'), config.path));
    } catch (cause) {
      failed(cause);
    }
  }
  return values;
}

export function requireReferences(config: ConfigFile, given: Names): Map<string, unknown> {
  const { values, pending } = prepare(config, given);
  for (const { specifier, loaded, failed } of pending) {
    try {
      loaded(requireModule(resolveReference(specifier, config.path, 'require'), config.path));
    } catch (cause) {
      failed(cause);
    }
  }
  return values;
}

function prepare({ data, faults }: ConfigFile, given: Names): { values: Map<string, unknown>; pending: Pending[] } {
  const values = new Map(Object.entries({ ...READY_MADE, ...given }));
  const pending = referencesOf(data)
    .filter(({ use }) => !values.has(use))
    .map(({ use, path }): Pending => {
      const { specifier, exportName } = splitReference(use);
      return {
        specifier,
        loaded(exported) {
          const { value, names } = exportOf(exported, exportName);
          if (value !== undefined) return void values.set(use, value);
          faults.at(
            path,
            `${show(specifier)} has no export ${show(exportName)}. End the name with one that it has: ${names}.`,
          );
        },
        failed: (cause) =>
          faults.at(
            path,
            `${show(specifier)} could not be imported: ${messageOf(cause)}\n${fixFor(use, cause, given)}`,
          ),
      };
    });
  return { values, pending };
}

function fixFor(use: string, cause: unknown, given: Names): string {
  const code = String((cause as NodeJS.ErrnoException | null)?.code);
  if (code.startsWith('ERR_REQUIRE_')) return 'Only import() can load it. Use await loadConfig().';
  if (!/[\\/#]/.test(use) && code.endsWith('MODULE_NOT_FOUND')) {
    const known = Object.keys({ ...given, ...READY_MADE }).join(', ');
    return `Pass the aspect to loadConfig in its option aspects, install that package, or use one of ${known}. A file starts with ./.`;
  }
  if (code.endsWith('MODULE_NOT_FOUND'))
    return 'Install the package, or fix the path. A file is named relative to the config, and starts with ./.';
  return 'Fix the module, or import it in the application and pass it to loadConfig by name. TypeScript needs a loader, such as tsx.';
}
