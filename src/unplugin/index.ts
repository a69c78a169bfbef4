/**
 * The source transform, as a plugin for bundlers.
 *
 * @module heddle/unplugin
 */

import { createUnplugin } from 'unplugin';
import { createPlugin, type PluginOptions } from './plugin.js';

export type { PluginOptions };

/** A bundler's plugin. It is typed by structure, since a project has only its own bundler's types. */
type NamedPlugin = {
  /** Names it in the bundler's messages. */
  name: string;
};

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
  /** For Vite and Vitest. */
  vite(options?: PluginOptions): NamedPlugin;
  /** For esbuild. List it first. */
  esbuild(options?: PluginOptions): NamedPlugin & {
    /** Called by esbuild. */
    setup(build: object): void | Promise<void>;
  };
  /** For Rollup. List it before any compiler. */
  rollup(options?: PluginOptions): NamedPlugin;
  /** For webpack. */
  webpack(options?: PluginOptions): {
    /** Called by webpack. */
    apply(compiler: object): void;
  };
} = createUnplugin<PluginOptions | undefined, false>(createPlugin);

export default heddle;
