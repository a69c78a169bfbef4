import { resolveAspects, type ResolvedAspect } from '../../advice/index.js';
import { assemble } from '../../config/assemble.js';
import { importReferences } from '../../config/imports.js';
import { givenNames } from '../../config/load.js';
import type { ConfigFile } from '../../config/read.js';
import { enabledEntries } from '../../config/references.js';

/**
 * The config's aspects. Those that the application has applied are taken as it loaded them. The rest are loaded now,
 * with the bare names that it gave.
 */
export async function configuredAspects(
  config: ConfigFile,
  applied: readonly ResolvedAspect[],
): Promise<ResolvedAspect[]> {
  const { path, faults } = config;
  const indexOf = (aspect: ResolvedAspect): number | undefined => entryIndexOf(aspect, config);
  const found = applied.filter((aspect) => indexOf(aspect) !== undefined);
  const lacking = new Set(enabledEntries(config.data).map(([index]) => index));
  for (const aspect of found) lacking.delete(indexOf(aspect)!);
  const aspects = config.data.aspects?.map((entry, index) =>
    lacking.has(index) ? entry : { ...entry, enabled: false },
  );
  const data = { ...config.data, aspects };
  return [
    ...found,
    ...resolveAspects(
      assemble(path, data, await importReferences({ path, data, faults }, givenNames.get(path) ?? {}), faults),
    ),
  ];
}

/** Which of the config's entries an aspect came by. */
export function entryIndexOf({ entry }: ResolvedAspect, { path }: ConfigFile): number | undefined {
  return entry?.startsWith(`${path}#`) ? Number.parseInt(entry.slice(path.length + 1), 10) : undefined;
}
