/** esbuild has no hook that transforms: the first plugin to load a file settles its text and its loader. */

import { readFile, rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { BuildOptions, Loader, Metafile, OnLoadArgs, OnLoadResult, PluginBuild } from 'esbuild';
import type { Language } from '../transform/parse.js';

type OnLoad = Parameters<PluginBuild['onLoad']>;

export interface Transformer {
  includes(file: string): Promise<boolean>;
  transform(file: string, source: string, language: Language): Promise<string>;
}

const LANGUAGES: Partial<Record<Loader, Language>> = { js: 'jsx', jsx: 'jsx', ts: 'ts', tsx: 'tsx' };

const loadsOfBuilds = new WeakMap<BuildOptions, OnLoad[]>();
const watching = new WeakSet<object>();

export function setUpEsbuild(build: PluginBuild, transformer: Transformer): void {
  const options = build.initialOptions;
  const laterLoads = watchLaterPlugins(options);
  const seen = new Set<string>();
  options.metafile = true;
  build.onStart(() => seen.clear());

  build.onLoad({ filter: /./ }, async (args) => {
    if (!(await transformer.includes(args.path))) return undefined;
    seen.add(args.path);
    const loaded = await loadWith(laterLoads, args);
    // With an attribute such as `type: 'text'`, the file is data.
    if (loaded?.errors?.length || (!loaded && (args.with?.type || args.namespace !== 'file'))) return loaded;
    const given = loaded ? (loaded.loader ?? 'js') : 'default';
    const loader = given === 'default' ? loaderFor(args.path, options) : given;
    const language = LANGUAGES[loader];
    if (!language) return loaded;
    const bytes = loaded?.contents ?? (await readFile(args.path));
    const source = typeof bytes === 'string' ? bytes : new TextDecoder().decode(bytes);
    const contents = await transformer.transform(args.path, source, language);
    return { resolveDir: dirname(args.path), ...loaded, contents, loader };
  });

  build.onEnd(async ({ metafile }) => {
    const root = options.absWorkingDir ?? process.cwd();
    const missed: string[] = [];
    for (const file of scriptsIn(metafile, root)) {
      if (!seen.has(file) && (await transformer.includes(file))) missed.push(file);
    }
    if (missed.length === 0) return undefined;
    const written = options.write === false ? [] : Object.keys(metafile!.outputs);
    await Promise.all(written.map((path) => rm(resolve(root, path), { force: true })));
    const text =
      `ERR_UNWEAVABLE: These files are in weave.include, but an earlier plugin loaded them.\n  ${missed.join('\n  ')}\n` +
      'Put heddle.esbuild() first in plugins, where it transforms what the others load, or add them to weave.exclude.';
    return { errors: [{ text }] };
  });
}

/** Gives a list that fills with the `onLoad` callbacks of the plugins after Heddle's, as esbuild sets those up. */
function watchLaterPlugins(options: BuildOptions): OnLoad[] {
  const loads: OnLoad[] = [];
  loadsOfBuilds.set(options, loads);
  const { plugins = [] } = options;
  const own = plugins.findIndex(({ name }) => name === 'heddle');
  for (const plugin of own < 0 ? [] : plugins.slice(own + 1)) {
    const { setup } = plugin;
    if (watching.has(setup)) continue;
    // Other builds may share the plugin.
    const watch = (build: PluginBuild): void | Promise<void> =>
      setup({
        ...build,
        onLoad: (...load) => (loadsOfBuilds.get(build.initialOptions)?.push(load), build.onLoad(...load)),
      });
    watching.add(watch);
    Reflect.set(plugin, 'setup', watch);
  }
  return loads;
}

async function loadWith(loads: readonly OnLoad[], args: OnLoadArgs): Promise<OnLoadResult | undefined> {
  for (const [{ filter, namespace }, load] of loads) {
    if ((namespace && namespace !== args.namespace) || args.path.search(filter) < 0) continue;
    const loaded = await load(args);
    if (loaded?.contents !== undefined || loaded?.errors?.length) return loaded;
  }
  return undefined;
}

/** The build's own choice for the longest extension that it lists, or else esbuild's default. */
function loaderFor(file: string, { loader = {} }: BuildOptions): Loader {
  const [extension] = Object.keys(loader)
    .filter((each) => file.endsWith(each))
    .sort((a, b) => b.length - a.length);
  const chosen = extension === undefined ? 'default' : loader[extension]!;
  return chosen === 'default' ? ((/\.[cm]?([jt]sx?)$/.exec(file)?.[1] ?? 'js') as Loader) : chosen;
}

/** An input's name may have a namespace, a query or attributes. Then only its format tells that it is code. */
function scriptsIn(metafile: Metafile | undefined, root: string): string[] {
  return Object.entries(metafile?.inputs ?? {}).map(([name, { format }]) =>
    resolve(root, format ? name.replace(/^[^:/\\]{2,}:|\?.*| with \{.*/g, '') : name),
  );
}
