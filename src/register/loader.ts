import { fileURLToPath } from 'node:url';
import { RUNTIME_GLOBAL } from '../transform/facts.js';
import { createFilter, type FileFilter, type WeaveSettings } from '../transform/filter.js';
import { hasInlineMap, withInlineMap } from '../transform/source-map.js';
import { transformSource } from '../transform/transform.js';

/** All that a loader needs, as data that can be sent to another thread. */
export interface LoaderSettings {
  readonly configPath: string;
  readonly weave: WeaveSettings | undefined;
  readonly needsMaps: boolean;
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

  constructor({ configPath, weave, needsMaps }: LoaderSettings) {
    this.#filter = createFilter(configPath, weave);
    this.#needsMaps = needsMaps;
  }

  compile(file: string, source: string): string {
    const module = this.#filter.moduleOf(file);
    if (module === undefined || source.includes(TRANSFORMED)) return source;
    const text = transformSource({ file, source, module });
    const needsMap = this.#needsMaps || process.sourceMapsEnabled || hasInlineMap(source);
    return needsMap ? withInlineMap(text, file) : text.toString();
  }

  /** CommonJS may come with no source, and is then met again when Node compiles it. */
  load<Result extends Loaded>(url: string, loaded: Result): Result {
    const { format, source } = loaded;
    if (!url.startsWith('file:') || source == null || !/^(module|commonjs|typescript)/.test(format ?? 'module'))
      return loaded;
    const file = fileURLToPath(url);
    if (this.#filter.moduleOf(file) === undefined) return loaded;
    return {
      ...loaded,
      source: this.compile(file, typeof source === 'string' ? source : new TextDecoder().decode(source)),
    };
  }
}
