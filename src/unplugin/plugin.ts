import { basename, normalize } from 'node:path';
import type MagicString from 'magic-string';
import type { SourceMapCompact, UnpluginContextMeta, UnpluginOptions } from 'unplugin';
import { findConfig } from '../config/find.js';
import { checkOptions } from '../advice/index.js';
import type { Language } from '../transform/parse.js';
import { announceOff, isSwitchedOff, readSetup, warnOfUnmatched, type Setup } from '../transform/setup.js';
import { mapOf, withInlineMap } from '../transform/source-map.js';
import { transformSource } from '../transform/transform.js';
import { configModule, configModuleId } from './config-module.js';
import { setUpEsbuild } from './esbuild.js';

/** The options of the plugin. */
export interface PluginOptions {
  /** The config's path. The default is `HEDDLE_CONFIG`, or else the nearest `heddle.config.*` to the project's root. */
  readonly config?: string | undefined;
}

const SCRIPT_ID = /\.[cm]?[jt]sx?(\?.*)?$/;
const CONFIG_MODULE_ID = /\.woven\.js$/;

export function createPlugin(options: PluginOptions | undefined, { framework }: UnpluginContextMeta): UnpluginOptions {
  checkOptions('The Heddle plugin', options ?? {}, { config: 'a string' });
  if (isSwitchedOff()) {
    announceOff();
    return { name: 'heddle' };
  }
  let root: string | undefined;
  let reading: Promise<Setup> | undefined;
  let isServing = false;
  const files = new Set<string>();
  const setup = (): Promise<Setup> =>
    (reading ??= readSetup(options?.config ?? (process.env.HEDDLE_CONFIG || findConfig(root))));

  /** Gives nothing for a file that is not included. */
  async function rewrite(file: string, source: string, language?: Language): Promise<MagicString | undefined> {
    const { config, filter } = await setup();
    const module = filter.moduleOf(file);
    if (module === undefined) return undefined;
    files.add(file);
    return transformSource({ file, source, module, runtime: configModuleId(config), language });
  }

  return {
    name: 'heddle',
    // Before any compiler, which may rename classes or take private methods apart.
    enforce: 'pre',

    async buildStart() {
      const current = await setup();
      if (isServing) warnOfUnmatched(current);
    },

    async buildEnd(...failure: unknown[]) {
      // A config that could not be read has failed the build already.
      const current = await reading?.catch(() => undefined);
      if (isServing) return;
      if (current && !failure[0]) warnOfUnmatched(current, [...files]);
      // The next build of a watcher may have another config.
      reading = undefined;
    },

    resolveId: {
      filter: { id: CONFIG_MODULE_ID },
      async handler(id) {
        const own = configModuleId((await setup()).config);
        // Vite's server asks again, by a path from its root.
        return id === own || (isServing && basename(id) === basename(own)) ? own : undefined;
      },
    },

    load: {
      filter: { id: CONFIG_MODULE_ID },
      async handler(id) {
        const { config } = await setup();
        if (normalize(id) !== normalize(configModuleId(config))) return undefined;
        if (!isServing) this.addWatchFile(config.path);
        return configModule(config);
      },
    },

    ...(framework !== 'esbuild' && {
      transform: {
        filter: { id: { include: SCRIPT_ID, exclude: CONFIG_MODULE_ID } },
        async handler(source, id) {
          const file = normalize(id.replace(/\?.*/, ''));
          if (!isServing) this.addWatchFile((await setup()).config.path);
          const text = await rewrite(file, source);
          return text && { code: text.toString(), map: JSON.parse(mapOf(text, file)) as SourceMapCompact };
        },
      },
    }),

    esbuild: {
      config: ({ absWorkingDir }) => void (root = absWorkingDir),
      setup: (build) =>
        setUpEsbuild(build, {
          includes: async (file) =>
            SCRIPT_ID.test(file) && !CONFIG_MODULE_ID.test(file) && (await setup()).filter.moduleOf(file) !== undefined,
          // esbuild reads one map, from the end of the text. The others join this one to the last by themselves.
          transform: async (file, source, language) => withInlineMap((await rewrite(file, source, language))!, file),
        }),
    },
    webpack: ({ context }) => void (root = context),
    vite: {
      async config(given, { command }) {
        root = given.root;
        isServing = command === 'serve';
        const { config, filter } = await setup();
        // Left to itself, Vite passes packages by, to Node or to its dependency optimiser.
        const packages = [...filter.packages];
        // A test may import an aspect first, so the config cannot be left to the first transformed file.
        const test = process.env.VITEST ? { test: { setupFiles: [configModuleId(config)] } } : {};
        return { ssr: { noExternal: packages }, optimizeDeps: { exclude: packages }, ...test };
      },
    },
  };
}
