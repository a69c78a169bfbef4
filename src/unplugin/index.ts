/**
 * The source transform, as a plugin for bundlers.
 *
 * @module heddle/unplugin
 */

import { createUnplugin } from 'unplugin';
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
const heddle: {
  // These are typed by structure, since a project has only its own bundler's types.
  vite(options?: PluginOptions): { name: string };
  esbuild(options?: PluginOptions): { name: string; setup(build: object): void | Promise<void> };
  rollup(options?: PluginOptions): { name: string };
  webpack(options?: PluginOptions): { apply(compiler: object): void };
} = createUnplugin<PluginOptions | undefined, false>(createPlugin);

export default heddle;
