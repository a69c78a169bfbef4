import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { defineConfig, type Plugin, type TestProjectInlineConfiguration } from 'vitest/config';

type Convention = 'legacy' | 'standard';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** Compiles the tests' decorators with tsc, in the convention that the project is for. */
function decorators(convention: Convention): Plugin {
  const isLegacy = convention === 'legacy';
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    sourceMap: true,
    experimentalDecorators: isLegacy,
    emitDecoratorMetadata: isLegacy,
  };
  return {
    name: 'decorators',
    enforce: 'pre',
    transform(code, fileName) {
      if (!fileName.endsWith('.ts') || !/^\s*@\w/m.test(code)) return undefined;
      const { outputText, sourceMapText } = ts.transpileModule(code, { fileName, compilerOptions });
      return { code: outputText.replace(/^\/\/# sourceMappingURL.*/m, ''), map: sourceMapText };
    },
  };
}

function project(name: string, convention: Convention, test: TestProjectInlineConfiguration['test']) {
  const alias = [
    { find: /^heddle$/, replacement: path('src/index.ts') },
    { find: /^heddle\/aspects$/, replacement: path('aspects/index.ts') },
    { find: /^heddle\/internal\/injection$/, replacement: path('src/weaver/features/injected.ts') },
    { find: /^heddle\/internal\/promises$/, replacement: path('src/advice/chain/promise-extras.ts') },
    { find: /^heddle\/(\w+)$/, replacement: path('src/$1/index.ts') },
  ];
  return {
    plugins: [decorators(convention)],
    resolve: { alias },
    test: { name, execArgv: ['--expose-gc'], testTimeout: 60_000, provide: { convention }, ...test },
  };
}

const ALL = ['test/**/*.test.ts'];
const ELSEWHERE = ['**/node_modules/**', '**/fixtures/**', '**/*.e2e.test.ts', '**/*.integration.test.ts'];
/** The tests whose outcome could hang on how decorators are compiled, or on how chains are run. */
const BEHAVIOUR = ['test/{advice,weaver,decorators,tsyringe,aspects,testing}/**/*.test.ts'];
/** These run programs against the packed package. */
const PACKED = { globalSetup: ['test/support/pack.ts'], testTimeout: 300_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    projects: [
      project('legacy', 'legacy', { include: ALL, exclude: [...ELSEWHERE, '**/*.standard.test.ts'] }),
      project('standard', 'standard', { include: BEHAVIOUR, exclude: [...ELSEWHERE, '**/*.legacy.test.ts'] }),
      project('closures', 'legacy', {
        include: BEHAVIOUR,
        exclude: [...ELSEWHERE, '**/*.standard.test.ts'],
        env: { HEDDLE_CODEGEN: 'off' },
      }),
      project('e2e', 'legacy', { include: ['test/**/*.e2e.test.ts'], ...PACKED }),
      project('integration', 'legacy', { include: ['test/**/*.integration.test.ts'], ...PACKED }),
    ],
  },
});
