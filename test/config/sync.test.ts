import { readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { before, explain, weave } from 'heddle';
import { loadConfig, loadConfigSync } from 'heddle/config';
import { expect, it } from 'vitest';
import { failure } from '../support/index.js';
import { aspects, selection, write } from './support.js';

const data = (pointcut: string) => JSON.stringify({ aspects: [{ use: 'note', pointcut }] });

it.each([
  ['yaml', ''],
  ['json', ''],
  ['cjs', 'module.exports = '],
  ['mjs', 'export default '],
])('reads %s, again when it has changed, and in UTF-16', (extension, start) => {
  const path = write({ [`heddle.config.${extension}`]: start + data('get*') });
  expect(selection(loadConfigSync(path, { aspects }))).toEqual(['getFizz']);
  writeFileSync(path, start + data('other'));
  expect(selection(loadConfigSync(path, { aspects }))).toEqual(['other']);
  writeFileSync(path, Buffer.from(`\ufeff${start}${data('größe')}`, 'utf16le'));
  expect(selection(loadConfigSync(path, { aspects }))).toEqual(['größe']);
  expect(readdirSync(dirname(path))).toHaveLength(1);
});

it('loads files, packages and ready-made aspects', () => {
  const path = write({
    'heddle.config.yaml': `aspects:
      - { use: retry, pointcut: run }
      - use: ./make.mjs#make
        options: { make: { use: before }, labels: [{ use: ./label#label }, { use: esm-only }, { use: dual }] }`,
    'make.mjs': "export const make = ({ make, labels }) => make('run', () => {}, { name: labels.join() });",
    'label.js': "exports.label = 'file';",
    'node_modules/esm-only/package.json': '{ "exports": { "import": "./index.mjs" } }',
    'node_modules/esm-only/index.mjs': "export default 'package';",
    'node_modules/dual/package.json': '{ "exports": { "import": "./index.mjs", "require": "./index.cjs" } }',
    'node_modules/dual/index.mjs': "export default 'imported';",
    'node_modules/dual/index.cjs': "module.exports = 'required';",
  });
  const { target } = weave({ async run() {} }, loadConfigSync(path, { aspects: { before } }));
  expect(explain(target)[0]!.advice.map(({ name }) => name)).toEqual(['file,package,required', 'retry']);
});

it('gives entries that run once beside those of loadConfig', async () => {
  const path = write({ 'heddle.config.json': '{ "aspects": [{ "use": "make" }] }' });
  const options = { aspects: { make: () => before('run', () => {}) } };
  const { target } = weave({ run() {} }, loadConfigSync(path, options), await loadConfig(path, options));
  expect(explain(target)[0]!.advice).toHaveLength(1);
});

it.each([
  [{ 'heddle.config.mjs': 'await null; export default { aspects: [] };' }, /mjs:1: .*Use await loadConfig\(\)/s],
  [{ 'heddle.config.yaml': 'aspects: [use: ./late.mjs]', 'late.mjs': 'await null;' }, /Use await loadConfig\(\)/],
  [{ 'heddle.config.yaml': 'aspects:\n- use: ./absent.js\n- use: retyr' }, /2 faults.*:2: .*relative.*:3: .*retry/s],
])('names the cause and the fix of a fault: %#', (files, message) => {
  expect(failure('ERR_CONFIG', () => loadConfigSync(write(files)))).toMatch(message);
});

it('refuses an unknown option', () => {
  expect(failure('ERR_CONFIG', () => loadConfigSync('x.yaml', { aspect: {} } as object))).toContain('loadConfigSync()');
});
