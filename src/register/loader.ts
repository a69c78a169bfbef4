import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { RUNTIME_GLOBAL } from '../transform/facts.js';
import { createFilter, type FileFilter, type WeaveSettings } from '../transform/filter.js';
import { mapUrlOf } from '../transform/map-comment.js';
import { ownProgram } from '../transform/own-package.js';
import { cached, type CacheSettings } from './cache.js';
import type * as Rewriter from './rewrite.js';

/** All that a loader needs, as data that can be sent to another thread. */
export interface LoaderSettings {
  readonly configPath: string;
  readonly weave: WeaveSettings | undefined;
  readonly needsMaps: boolean;
  readonly cache: CacheSettings | undefined;
}

/** What one of Node's load hooks gives. */
export interface Loaded {
  readonly format?: string | null | undefined;
  readonly source?: string | ArrayBuffer | NodeJS.TypedArray | null | undefined;
}

/** A file can pass through more than one of Node's hooks. */
export const TRANSFORMED = `${RUNTIME_GLOBAL}(`;

/** Transforms the included files among those that Node loads. */
export class Loader {
  readonly #filter: FileFilter;
  readonly #needsMaps: boolean;
  readonly #cache: CacheSettings | undefined;

  constructor({ configPath, weave, needsMaps, cache }: LoaderSettings) {
    this.#filter = createFilter(configPath, weave);
    this.#needsMaps = needsMaps;
    this.#cache = cache;
  }

  compile(file: string, source: string, module = this.#filter.moduleOf(file)): string {
    if (module === undefined || source.includes(TRANSFORMED)) return source;
    const mapUrl = mapUrlOf(source);
    const hasInlineMap = mapUrl?.startsWith('data:') ?? false;
    const needsMap = this.#needsMaps || process.sourceMapsEnabled || hasInlineMap;
    const make = (): string => loadRewriter().rewrite({ file, source, module }, needsMap);
    // A map in a file of its own can change while the source does not.
    const readsMap = needsMap && mapUrl !== undefined && !hasInlineMap;
    return this.#cache && !readsMap
      ? cached(this.#cache, JSON.stringify([file, module, needsMap]), source, make)
      : make();
  }

  /** CommonJS may come with no source, and is then met again when Node compiles it. */
  load<Result extends Loaded>(url: string, loaded: Result): Result {
    const { format, source } = loaded;
    if (!url.startsWith('file:') || source == null || !/^(module|commonjs|typescript)/.test(format ?? 'module'))
      return loaded;
    const file = fileURLToPath(url);
    const module = this.#filter.moduleOf(file);
    if (module === undefined) return loaded;
    return {
      ...loaded,
      source: this.compile(file, typeof source === 'string' ? source : new TextDecoder().decode(source), module),
    };
  }
}

let rewriter: typeof Rewriter | undefined;

function loadRewriter(): typeof Rewriter {
  return (rewriter ??= createRequire(import.meta.url)(
    fileURLToPath(ownProgram('register-rewrite')),
  ) as typeof Rewriter);
}
