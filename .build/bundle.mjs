import { join } from 'node:path';
import { build } from 'rolldown';
import { isExternal, root } from './project.mjs';

/** Runs Rolldown, and gives the chunks that it wrote. A warning fails the build. */
export async function bundle({ output, conditionNames, ...input }) {
  const result = await build({
    cwd: root,
    tsconfig: join(root, 'tsconfig.json'),
    external: isExternal,
    platform: 'node',
    // A package's `main` may be a UMD build, whose imports no bundler can follow.
    resolve: { mainFields: ['module', 'main'], conditionNames },
    checks: { pluginTimings: false },
    onLog: (level, log, handle) => handle(level === 'warn' ? 'error' : level, log),
    ...input,
    output: { comments: { jsdoc: false }, ...output, dir: join(root, 'dist', output.dir) },
  });
  return result.output.filter(({ type }) => type === 'chunk');
}

export function sourcesOf(chunks) {
  return chunks.flatMap(({ moduleIds }) => moduleIds);
}
