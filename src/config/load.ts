import { isPlainObject } from '../intrinsics.js';
import { HeddleError } from '../errors.js';
import { assemble, type HeddleConfig } from './assemble.js';
import { importReferences } from './imports.js';
import { inspectConfig } from './read.js';

/** The options of {@link loadConfig}. */
export interface LoadConfigOptions {
  /** What bare names in `use` stand for: aspects, advice, functions that make them, or the values of options. */
  readonly aspects?: Readonly<Record<string, unknown>> | undefined;
}

/**
 * Reads a config in YAML, JSON with comments, or JavaScript, and imports the aspects that it names. With no path, it
 * finds `heddle.config.*` in the working folder or above. A config names code to run, so trust it as you trust code.
 *
 * @example
 * ```ts
 * weaveContainer(container, await loadConfig('heddle.config.yaml'));
 * ```
 * @throws `ERR_CONFIG`, listing every fault with its line.
 */
export async function loadConfig(path?: string | URL, options: LoadConfigOptions = {}): Promise<HeddleConfig> {
  const { aspects = {}, ...others } = options;
  if (!isPlainObject(aspects) || Object.keys(others).length > 0) {
    throw new HeddleError(
      'ERR_CONFIG',
      'loadConfig() takes one option, which maps names to aspects: { aspects: { Authorization } }.',
    );
  }
  const file = await inspectConfig(path);
  return assemble(file.path, file.data, await importReferences(file, aspects), file.faults);
}
