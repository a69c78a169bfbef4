import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const OUTER = ['tsyringe', 'config', 'testing', 'transform', 'register', 'unplugin', 'cli'];

/** Imports run one way: a folder may not import from those that are built on it. */
const layer = (folder, above) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': ['error', { patterns: ['node:*', ...[...above, ...OUTER].map((name) => `../${name}/*`)] }],
  },
});

export default defineConfig(
  { ignores: ['dist', 'docs/api', 'coverage'] },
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
  layer('pointcut', ['advice', 'weaver', 'decorators']),
  layer('advice', ['weaver', 'decorators']),
  layer('weaver', ['decorators']),
  layer('decorators', []),
  {
    files: ['aspects/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: ['**/src/**'] }] },
  },
);
