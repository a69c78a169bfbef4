import { type AspectLike } from '../advice/index.js';
import { loadConfig, type HeddleConfig } from '../config/index.js';
import { HeddleError, show } from '../errors.js';
import { isPlainObject } from '../intrinsics.js';

/** The options of {@link HeddleModule.forRoot}. */
export interface HeddleModuleOptions {
  /** What to apply, beside the providers that are marked `@Aspect()`. A class becomes a provider, unless it is one. */
  readonly aspects?: readonly AspectLike[] | undefined;
  /** A config's path, `true` to find `heddle.config.*`, or what `loadConfig` gives. */
  readonly config?: string | boolean | HeddleConfig | PromiseLike<HeddleConfig> | undefined;
}

/** The token of the options. An application that has it is woven. */
export const OPTIONS = Symbol('heddle.options');

export function checkModuleOptions(owner: string, options: unknown, names = ['aspects', 'config']): void {
  const unknown = isPlainObject(options) ? Object.keys(options).find((key) => !names.includes(key)) : undefined;
  if (isPlainObject(options) && unknown === undefined) return;
  const fault = unknown === undefined ? `got ${show(options)}` : `has no option ${show(unknown)}`;
  throw new HeddleError('ERR_ASPECT', `${owner} takes { ${names.join(', ')} }, but ${fault}.`);
}

export async function aspectsIn(options: unknown): Promise<AspectLike[]> {
  checkModuleOptions('HeddleModule', options);
  const { aspects = [], config = false } = options as HeddleModuleOptions;
  const isPath = typeof config === 'string' || config === true;
  return [aspects, (await (isPath ? loadConfig(config === true ? undefined : config) : config)) || []];
}
