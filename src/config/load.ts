import { isRecordingOrigins } from '../advice/index.js';
import { isPlainObject } from '../intrinsics.js';
import { HeddleError } from '../errors.js';
import { assemble, type HeddleConfig } from './assemble.js';
import { importReferences, requireReferences, type Names } from './imports.js';
import { inspectConfig, inspectConfigSync, type ConfigFile, type ConfigPath } from './read.js';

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
export async function loadConfig(path?: ConfigPath, options: LoadConfigOptions = {}): Promise<HeddleConfig> {
  const names = namesIn(options, 'loadConfig');
  const file = await inspectConfig(path);
  return finish(file, names, await importReferences(file, names));
}

/**
 * {@link loadConfig} for CommonJS, which cannot await at its top level. It loads modules with `require`.
 *
 * @example
 * ```ts
 * weaver.use(loadConfigSync('heddle.config.yaml', { aspects: { Authorization } }));
 * ```
 * @throws `ERR_CONFIG`, listing every fault with its line. A module with a top-level `await` is one.
 */
export function loadConfigSync(path?: ConfigPath, options: LoadConfigOptions = {}): HeddleConfig {
  const names = namesIn(options, 'loadConfigSync');
  const file = inspectConfigSync(path);
  return finish(file, names, requireReferences(file, names));
}

/** The bare names that the application gave, by the config's path. They are kept only for the command. */
export const givenNames = new Map<string, Names>();

function finish({ path, data, faults }: ConfigFile, names: Names, imported: Map<string, unknown>): HeddleConfig {
  if (isRecordingOrigins()) givenNames.set(path, { ...givenNames.get(path), ...names });
  return assemble(path, data, imported, faults);
}

function namesIn(options: LoadConfigOptions | null, caller: string): Names {
  const { aspects = {}, ...others } = options ?? {};
  if (isPlainObject(aspects) && Object.keys(others).length === 0) return aspects;
  throw new HeddleError(
    'ERR_CONFIG',
    `${caller}() takes one option, which maps names to aspects: { aspects: { Authorization } }.`,
  );
}
