import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Built on the engine. */
const OUTER = [
  'container',
  'tsyringe',
  'nestjs',
  'inversify',
  'awilix',
  'config',
  'testing',
  'transform',
  'register',
  'unplugin',
  'cli',
];

const restrict = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

/** Imports run one way: a part of the engine may not import from what is built on it, nor from Node. */
const engine = (folder, above) =>
  restrict(
    [`src/${folder}/**`],
    { regex: '^node:', message: 'The engine must run in a browser.' },
    { regex: `^(\\.\\./)+(${[...above, ...OUTER].join('|')})[/.]`, message: 'That is built on this folder.' },
  );

/** The engine's files that other folders may import, beside errors.ts and intrinsics.ts. */
const entriesOnly = (...parts) => ({
  regex: `^(\\.\\./)+(?!(pointcut|advice|weaver|container)/index\\.js$|weaver/inspect\\.js$)(${parts.join('|')})/`,
  message: 'Import the engine through its index.ts files, or weaver/inspect.ts.',
});

export default defineConfig(
  { ignores: ['dist', 'docs/site', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.ts', 'aspects/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // Taking methods off their objects, and passing on whatever was thrown, is this library's job.
      '@typescript-eslint/unbound-method': 'off',
      '@typescript-eslint/only-throw-error': 'off',
    },
  },
  {
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }] },
  },
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['test/**'],
    rules: { '@typescript-eslint/no-explicit-any': 'off', 'prefer-rest-params': 'off' },
  },
  engine('pointcut', ['advice', 'weaver', 'decorators']),
  engine('advice', ['weaver', 'decorators']),
  engine('weaver', ['decorators']),
  engine('weaver/{core,source}', [
    'features',
    'diagnostics',
    'refresh',
    'unaffected',
    'deploy',
    'weave',
    'weaver',
    'decorators',
  ]),
  engine('decorators', []),
  restrict([`src/{${OUTER}}/**`], entriesOnly('pointcut', 'advice', 'weaver', 'decorators', 'container')),
  {
    files: ['aspects/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: ['**/src/**'] }] },
  },
);
