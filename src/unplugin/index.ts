/**
 * The source transform, as a plugin for bundlers.
 *
 * @module heddle/unplugin
 */

import { createUnplugin, type UnpluginInstance } from 'unplugin';
import { createPlugin, type PluginOptions } from './plugin.js';

export type { PluginOptions };

/**
 * Transforms the files that `heddle.config.*` includes, and builds its aspects into the bundle. There is one for each of
 * Vite and Vitest, esbuild, Rollup and webpack.
 *
 * @example
 * ```js
 * import heddle from 'heddle/unplugin';
 *
 * export default { plugins: [heddle.vite()] };
 * ```
 */
const heddle: Pick<
  UnpluginInstance<PluginOptions | undefined, false>,
  'vite' | 'esbuild' | 'rollup' | 'webpack'
> = createUnplugin<PluginOptions | undefined, false>(createPlugin);

export default heddle;
