/** What the load-time and the build-time transform both do before the first file. */

import { inspectConfig, inspectConfigSync, type ConfigFile } from '../config/read.js';
import { HeddleError } from '../errors.js';
import { createFilter, type FileFilter } from './filter.js';

export interface Setup {
  readonly config: ConfigFile;
  readonly filter: FileFilter;
}

/** With no path, the config is the nearest to the working folder. */
export async function readSetup(path: string | URL | undefined): Promise<Setup> {
  return setupOf(await inspectConfig(path));
}

export function readSetupSync(path: string | undefined): Setup {
  return setupOf(inspectConfigSync(path));
}

function setupOf(config: ConfigFile): Setup {
  config.faults.throwIfAny();
  if (!config.data.weave?.include.length) {
    throw new HeddleError(
      'ERR_CONFIG',
      `${config.path} does not say which files to transform. Add weave: { include: ['src/**'] }.`,
    );
  }
  return { config, filter: createFilter(config.path, config.data.weave) };
}

export function isSwitchedOff(): boolean {
  return process.env.HEDDLE_TRANSFORM === 'off';
}

export function announceOff(): void {
  process.stderr.write('heddle: HEDDLE_TRANSFORM=off, so no file is transformed and the config is not applied.\n');
}

export function warn(message: string): void {
  process.emitWarning(message, 'HeddleWarning');
}

/** `files` are the ones that a build has read. Without them, those on disk count. */
export function warnOfUnmatched({ config, filter }: Setup, files?: readonly string[]): void {
  const cause = files
    ? 'matches no file in this build. Fix it, and see that what it names is not external'
    : "matches no file or package. Paths are relative to the config's folder";
  for (const entry of filter.unmatched(files)) warn(`${config.path}: weave.include ${JSON.stringify(entry)} ${cause}.`);
}
