/** Each compiler with the settings that docs/compatibility.md gives for it, and no others that bear on Heddle. */

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { run, tool } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';
import { requireInstalled } from './toolchain.js';

export type Convention = 'legacy' | 'standard';
export type Format = 'module' | 'commonjs';

export interface Job {
  /** A project whose package.json has `format` as its type. The output goes to its folder `out`. */
  readonly dir: string;
  /** The TypeScript files at the top of the project. The first is the entry. */
  readonly files: string[];
  readonly convention: Convention;
  readonly format: Format;
}

export type Compiler = (job: Job) => Promise<void>;

export const tsc: Compiler = async ({ dir, files, convention }) => {
  const settings = JSON.parse(tsconfig(convention, { outDir: 'out', lib: ['ES2023', 'ESNext.Disposable'] }));
  writeFileSync(join(dir, 'tsconfig.json'), JSON.stringify({ ...settings, files }));
  const { status, stdout } = await run(process.execPath, [tool('typescript/bin/tsc')], dir);
  if (status !== 0) throw new Error(stdout);
};

export function esbuildWith(options: BuildOptions): Compiler {
  return async ({ dir, files, convention, format }) => {
    await build({
      absWorkingDir: dir,
      entryPoints: options.bundle ? files.slice(0, 1) : files,
      outdir: 'out',
      platform: 'node',
      target: 'es2022',
      format: format === 'module' ? 'esm' : 'cjs',
      keepNames: true,
      tsconfigRaw: { compilerOptions: { experimentalDecorators: convention === 'legacy' } },
      logLevel: 'silent',
      ...options,
    });
  };
}

const swc = fileByFile((file, { convention, format }) =>
  requireInstalled('@swc/core').transformFile(file, {
    swcrc: false,
    module: { type: format === 'module' ? 'es6' : 'commonjs' },
    jsc: {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      transform:
        convention === 'legacy' ? { legacyDecorator: true, decoratorMetadata: true } : { decoratorVersion: '2023-11' },
    },
  }),
);

const babel = fileByFile((file, { convention, format }) => {
  const decorators = {
    legacy: [
      'babel-plugin-transform-typescript-metadata',
      ['@babel/plugin-proposal-decorators', { version: 'legacy' }],
      '@babel/plugin-transform-class-properties',
    ],
    standard: [['@babel/plugin-proposal-decorators', { version: '2023-11' }]],
  };
  return requireInstalled('@babel/core').transformFileAsync(file, {
    cwd: import.meta.dirname,
    babelrc: false,
    configFile: false,
    presets: [['@babel/preset-typescript', { allowDeclareFields: true }]],
    plugins: [
      ...decorators[convention],
      '@babel/plugin-transform-explicit-resource-management',
      ...(format === 'commonjs' ? ['@babel/plugin-transform-modules-commonjs'] : []),
    ],
  });
});

function fileByFile(transform: (file: string, job: Job) => Promise<{ code: string }>): Compiler {
  return async (job) => {
    mkdirSync(join(job.dir, 'out'));
    for (const file of job.files) {
      const { code } = await transform(join(job.dir, file), job);
      writeFileSync(join(job.dir, 'out', file.replace(/\.ts$/, '.js')), code);
    }
  };
}

export const compilers = { tsc, esbuild: esbuildWith({}), swc, Babel: babel };
