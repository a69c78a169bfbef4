import { resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { defineConfig, type Plugin, type TestProjectInlineConfiguration } from 'vitest/config';
import { bundledSource } from './test/support/bundled-source.js';
import {
  alias,
  choosesItsChain,
  dependsOnConvention,
  hasDecorators,
  isSource,
  withImports,
} from './test/support/test-files.js';
import { typescript } from './test/support/typescript.js';

type Convention = 'legacy' | 'standard';
type Options = TestProjectInlineConfiguration['test'];

const root = import.meta.dirname;

/** Compiles the tests' decorators with tsc, in the convention that the project is for. */
function decorators(convention: Convention): Plugin {
  const isLegacy = convention === 'legacy';
  return {
    name: 'decorators',
    enforce: 'pre',
    transform(code, fileName) {
      if (!fileName.endsWith('.ts') || !hasDecorators(code)) return undefined;
      const ts = typescript();
      const compilerOptions = {
        target: ts.ScriptTarget.ES2022,
        module: ts.ModuleKind.ESNext,
        sourceMap: true,
        experimentalDecorators: isLegacy,
        emitDecoratorMetadata: isLegacy,
      };
      const { outputText, sourceMapText } = ts.transpileModule(code, { fileName, compilerOptions });
      return { code: outputText.replace(/^\/\/# sourceMappingURL.*/m, ''), map: sourceMapText };
    },
  };
}

/** PGlite's WebAssembly is done before V8 has optimised it, and a larger nursery spares most collections. */
const EXEC_ARGV = ['--expose-gc', '--liftoff-only', '--min-semi-space-size=32', '--max-semi-space-size=32'];

function project(name: string, convention: Convention, test: Options, ...plugins: Plugin[]) {
  return {
    plugins: [decorators(convention), ...plugins],
    resolve: { alias },
    test: { name, execArgv: EXEC_ARGV, testTimeout: 60_000, provide: { convention }, ...test },
  };
}

const ALL = ['test/**/*.test.ts'];
const ELSEWHERE = ['**/node_modules/**', '**/fixtures/**', '**/*.{e2e,slow,integration}.test.ts'];
/** The tests whose outcome could hang on how decorators are compiled, or on how chains are run. */
const BEHAVIOUR = ['test/{advice,weaver,decorators,tsyringe,containers,aspects,testing}/**/*.test.ts'];
/** These run programs against the packed package. */
const PACKED = { globalSetup: ['test/support/pack.ts'], testTimeout: 300_000, hookTimeout: 300_000 };

const filesOf = (patterns: string[]) => globSync(patterns, { cwd: root, ignore: ELSEWHERE });
/** The files that have run in `legacy` just as they would in another project. */
const repeats = (isRepeat: (file: string) => boolean) =>
  filesOf(BEHAVIOUR).filter((file) => !file.endsWith('.standard.test.ts') && isRepeat(resolve(root, file)));

const imported = filesOf(ALL).flatMap((file) => withImports(resolve(root, file)));
const bundled = bundledSource([...new Set(imported.filter(isSource))].sort());

/** A bundle of the source would hide from Vitest which tests a change bears on. */
const followsChanges = !process.argv.includes('run') || process.argv.some((word) => word.startsWith('--changed'));

/** These load the source. */
function unit(name: string, convention: Convention, test: Options) {
  if (followsChanges) return project(name, convention, test);
  const shared = { isolate: false, setupFiles: ['test/support/fresh-file.ts'] };
  return project(name, convention, { ...shared, ...test }, bundled());
}

export default defineConfig({
  test: {
    projects: [
      unit('legacy', 'legacy', { include: ALL, exclude: [...ELSEWHERE, '**/*.standard.test.ts'] }),
      unit('standard', 'standard', {
        include: BEHAVIOUR,
        exclude: [...ELSEWHERE, '**/*.legacy.test.ts', ...repeats((file) => !dependsOnConvention(file))],
      }),
      unit('closures', 'legacy', {
        include: BEHAVIOUR,
        exclude: [...ELSEWHERE, '**/*.standard.test.ts', ...repeats(choosesItsChain)],
        env: { HEDDLE_CODEGEN: 'off' },
      }),
      ...['e2e', 'slow'].map((name) =>
        project(name, 'legacy', {
          include: [`test/**/*.${name}.test.ts`],
          ...PACKED,
          // What these test runs in other processes.
          isolate: false,
          // None of those uses the network, and each would take half as long again to start if it read the certificates.
          env: { NODE_EXTRA_CA_CERTS: '' },
        }),
      ),
      project('integration', 'legacy', { include: ['test/**/*.integration.test.ts'], ...PACKED }),
    ],
  },
});
