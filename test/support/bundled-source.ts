import { isAbsolute, join, resolve } from 'node:path';
import { rolldown, type OutputChunk } from 'rolldown';
import type { Plugin } from 'vitest/config';
import { isSource } from './test-files.js';

const root = resolve(import.meta.dirname, '../..');

/** Nothing is written there. It is two folders down, where the source expects itself to be. */
const FOLDER = join(root, 'src/bundled');

/**
 * Serves the source as a few chunks. Each test file loads an engine of its own, and to do that module by module takes
 * longer than most files' tests. `entries` are all the source files that the tests import.
 */
export function bundledSource(entries: readonly string[]): () => Plugin {
  let chunks: Promise<Map<string, OutputChunk>> | undefined;
  const nameOf = (file: string) => `entry-${entries.indexOf(file)}`;

  async function bundle() {
    const build = await rolldown({
      input: Object.fromEntries(entries.map((file) => [nameOf(file), file])),
      tsconfig: join(root, 'tsconfig.json'),
      external: /^(?!heddle(\/|$))[@\w]/,
      platform: 'node',
      treeshake: false,
    });
    const { output } = await build.generate({
      dir: FOLDER,
      keepNames: true,
      comments: false,
      sourcemap: 'hidden',
      sourcemapExcludeSources: true,
      codeSplitting: { groups: [{ name: 'engine', test: (id) => id === join(root, 'src/index.ts') }] },
    });
    await build.close();
    return new Map(output.flatMap((each) => (each.type === 'chunk' ? [[join(FOLDER, each.fileName), each]] : [])));
  }

  return () => ({
    name: 'bundled-source',
    enforce: 'pre',
    resolveId(id, importer = root) {
      if (!id.startsWith('.') && !isAbsolute(id)) return undefined;
      const file = id.startsWith('/src/bundled/') ? join(root, id) : resolve(importer, '..', id);
      if (file.startsWith(FOLDER)) return file;
      const source = file.replace(/\.js$/, '.ts');
      return entries.includes(source) ? join(FOLDER, `${nameOf(source)}.js`) : undefined;
    },
    async load(id) {
      const file = resolve(id);
      if (!isSource(file)) return undefined;
      if (!file.startsWith(FOLDER)) throw new Error(`${id} would be a second copy. Import it by a quoted path.`);
      const { code, map } = (await (chunks ??= bundle())).get(file)!;
      // Vitest reads a failure's source from the disk, and would otherwise send all of it to each process.
      return { code, map: map && { ...JSON.parse(map.toString()), sourcesContent: map.sources.map(() => '') } };
    },
  });
}
