/** Makes a config's entries into aspects. This file imports nothing of Node's, so that a bundle can hold it. */

import { AspectSet, isAspect, requirePointcuts, resolveEntry, type ConfiguredAspect } from '../advice/index.js';
import { isClass, isPlainObject } from '../intrinsics.js';
import { childrenOf, toPointcut, type NamedPointcuts, type Node } from '../pointcut/index.js';
import { HeddleError, messageOf } from '../errors.js';
import { Faults, type Path } from './faults.js';
import { namedAt, pointcutAt } from './pointcuts.js';
import { enabledEntries, replaceReferences } from './references.js';
import type { AspectEntry, ConfigData } from './schema.js';

/** A loaded config. Give it wherever aspects are taken: to `weaveContainer`, `weaver.use`, `weave` or `@Weave`. */
export interface HeddleConfig {
  /** The file that it was read from. */
  readonly path: string;
}

export class LoadedConfig extends AspectSet implements HeddleConfig {
  readonly path: string;
  readonly data: ConfigData;

  constructor(path: string, data: ConfigData, entries: readonly ConfiguredAspect[]) {
    super(entries);
    this.path = path;
    this.data = data;
  }
}

/**
 * `imported` has the value of each of `referencesOf(data)`, by its `use`. `path` is part of each entry's identity, so
 * the same entry runs once however often it is assembled. Throws all the faults, those known before included.
 */
export function assemble(
  path: string,
  data: ConfigData,
  imported: ReadonlyMap<string, unknown>,
  faults = new Faults(path),
): LoadedConfig {
  const shared = namedAt(data.pointcuts, ['pointcuts'], faults);
  const entries = enabledEntries(data).flatMap(([index, entry]) => {
    const at = ['aspects', index];
    if (faults.hasAnyWithin([...at, 'use']) || faults.hasAnyWithin([...at, 'options'])) return [];
    const used = typeof entry.use === 'string' ? imported.get(entry.use) : entry.use;
    const options = replaceReferences(entry.options, index, ({ use }) => imported.get(use));
    const aspect = faults.guard([...at, options === undefined ? 'use' : 'options'], () => aspectFrom(used, options));
    if (faults.hasAnyWithin(at)) return [];
    const configured = configure(entry, aspect, shared, at, faults);
    check(configured, at, faults);
    return [configured];
  });
  faults.throwIfAny();
  return new LoadedConfig(path, data, entries);
}

function aspectFrom(used: unknown, options: unknown): unknown {
  if (typeof used !== 'function' || isAspect(used) || isClass(used)) {
    if (options === undefined) return used;
    throw new HeddleError(
      'ERR_CONFIG',
      'Only a function that makes an aspect takes options. Remove them, or use such a function.',
    );
  }
  try {
    return (used as (options: unknown) => unknown)(options ?? {});
  } catch (error) {
    throw error instanceof HeddleError
      ? error
      : new HeddleError('ERR_CONFIG', `Making the aspect failed: ${messageOf(error)}. Check its options.`);
  }
}

function configure(
  entry: AspectEntry,
  aspect: unknown,
  sharedPointcuts: NamedPointcuts,
  at: Path,
  faults: Faults,
): ConfiguredAspect {
  return {
    // An entry that was edited between two loads is another entry.
    id: `${faults.file}#${at[1]} ${fingerprint(entry)}`,
    aspect,
    name: typeof entry.use === 'string' ? entry.use.replace(/^.+#/, '') : undefined,
    pointcut: pointcutAt(entry.pointcut, [...at, 'pointcut'], faults),
    pointcuts: namedAt(entry.pointcuts, [...at, 'pointcuts'], faults),
    sharedPointcuts,
    order: entry.order,
    required: entry.required,
    strict: entry.strict,
    origin: `${faults.file}:${faults.lineOf(at)}`,
  };
}

function fingerprint(entry: AspectEntry): string {
  const seen = new Set<unknown>();
  return JSON.stringify(entry, (_, value: unknown) => {
    if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? String(value) : value;
    const isData = Array.isArray(value) || isPlainObject(value);
    return isData && !seen.has(value) && seen.add(value) ? value : undefined;
  });
}

function check(entry: ConfiguredAspect, at: Path, faults: Faults): void {
  const isUsable = [entry.aspect].flat(Infinity).every(isAspect);
  const blamed = isUsable && entry.pointcut ? 'pointcut' : 'use';
  faults.guard([...at, blamed], () => {
    const aspects = resolveEntry(entry);
    if (aspects.length === 0)
      throw new HeddleError('ERR_CONFIG', 'This gives an empty list. Give at least one aspect.');
    requirePointcuts(aspects);
  });
  if (faults.hasAnyWithin(at)) return;
  for (const name of entry.pointcuts?.keys() ?? []) {
    if (isUsed(entry, name)) continue;
    faults.at(
      [...at, 'pointcuts', name],
      `No advice of this entry uses ${name}(), so it would have no effect. Check its spelling, or remove it.`,
    );
  }
}

/** Puts a marker in the name's place, and looks for it in what the entry comes to. */
function isUsed(entry: ConfiguredAspect, name: string): boolean {
  const marker = toPointcut(() => false);
  const hasMarker = (node: Node): boolean => node === marker.tree || childrenOf(node).some(hasMarker);
  const aspects = resolveEntry({ ...entry, pointcuts: new Map(entry.pointcuts).set(name, marker) });
  return aspects.some(({ advice }) => advice.some(({ matcher }) => hasMarker(matcher!.tree)));
}
