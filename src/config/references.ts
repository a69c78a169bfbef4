/** The names in a config that stand for code. This file imports nothing of Node's, so that a bundle can hold it. */

import { isPlainObject } from '../intrinsics.js';
import type { Path } from './faults.js';
import type { AspectEntry, ConfigData } from './schema.js';

export interface Reference {
  /** As written: `./file.js#Export`, `package#Export`, `package`, or a bare name. */
  readonly use: string;
  readonly path: Path;
}

/** What has to be imported for the entries that are enabled. */
export function referencesOf(data: ConfigData): Reference[] {
  const references: Reference[] = [];
  for (const [index, entry] of enabledEntries(data)) {
    if (typeof entry.use === 'string' && entry.use)
      references.push({ use: entry.use, path: ['aspects', index, 'use'] });
    replaceReferences(entry.options, index, (reference) => references.push(reference));
  }
  return references;
}

export function enabledEntries({ aspects }: ConfigData): [number, AspectEntry][] {
  const entries: readonly AspectEntry[] = Array.isArray(aspects) ? aspects : [];
  return [...entries.entries()].filter(([, entry]) => isPlainObject(entry) && entry.enabled !== false);
}

/** Without `#`, it is the default export. A leading `#` belongs to a subpath import. */
export function splitReference(use: string): { readonly specifier: string; readonly exportName: string } {
  const at = use.lastIndexOf('#');
  return at > 0
    ? { specifier: use.slice(0, at), exportName: use.slice(at + 1) }
    : { specifier: use, exportName: 'default' };
}

/** An entry's options, with each `{ use: … }` in them replaced. What holds none is kept as it is, not copied. */
export function replaceReferences(
  options: unknown,
  index: number,
  replace: (reference: Reference) => unknown,
): unknown {
  const visit = (value: unknown, path: Path, outer: readonly unknown[]): unknown => {
    if ((!isPlainObject(value) && !Array.isArray(value)) || outer.includes(value)) return value;
    const entries: [string, unknown][] = Object.entries(value);
    const [key, use] = entries[0] ?? [];
    if (entries.length === 1 && key === 'use' && typeof use === 'string')
      return replace({ use, path: [...path, 'use'] });
    const step = (name: string): string | number => (Array.isArray(value) ? Number(name) : name);
    const replaced = entries.map(([name, item]) => visit(item, [...path, step(name)], [...outer, value]));
    if (replaced.every((item, at) => Object.is(item, entries[at]![1]))) return value;
    return Array.isArray(value) ? replaced : Object.fromEntries(entries.map(([name], at) => [name, replaced[at]]));
  };
  return visit(options, ['aspects', index, 'options'], []);
}
