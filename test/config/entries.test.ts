import { writeFileSync } from 'node:fs';
import { Aspect, Before, Weaver, before, explain, weave } from 'heddle';
import { loadConfig } from 'heddle/config';
import { describe, expect, it } from 'vitest';
import { failure } from '../support/index.js';
import { faultsOf, load, selection, write } from './support.js';

function audit(log: string[] = []) {
  @Aspect({ order: 3, pointcuts: { writes: 'upsert*' } })
  class Audit {
    @Before('writes()') note(jp: any) {
      log.push(jp.name);
    }
  }
  return Audit;
}
const loadAudit = (text: string, Audit = audit()) => load(text, undefined, { Audit });

describe('pointcuts', () => {
  it.each([
    [
      "the aspect's own win over the top level",
      'pointcuts: { writes: other }\naspects: [{ use: Audit }]',
      ['upsertFizz'],
    ],
    ["the entry's win over the aspect's own", "aspects: [{ use: Audit, pointcuts: { writes: 'get*' } }]", ['getFizz']],
    [
      'pointcut replaces all',
      "pointcuts: { fizz: '*Fizz' }\naspects: [{ use: Audit, pointcut: 'fizz() && !writes()' }]",
      ['getFizz'],
    ],
    ['an entry may select nothing', 'aspects: [{ use: Audit, pointcut: absent }]', []],
    ['a disabled entry is not even imported', 'aspects: [{ use: ./absent.js, enabled: false }]', []],
  ])('%s', async (_, text, expected) => {
    expect(selection(await loadAudit(text))).toEqual(expected);
  });
});

it('sets order and required', async () => {
  const weaver = new Weaver();
  weaver.use(await loadAudit('aspects: [{ use: Audit, order: -2, required: true }]'));
  expect(weaver.unmatched()).toEqual([{ name: 'Audit.note', kind: 'before', order: -2, pointcut: 'writes()' }]);
  failure('ERR_NO_MATCH', () => weaver.verify());
});

it('runs an entry once however often it is loaded or also given, and two entries twice', async () => {
  const log: string[] = [];
  const aspects = { Audit: audit(log), made: () => before('upsert*', () => void log.push('made')) };
  const path = write({ 'heddle.config.yaml': 'aspects: [{ use: Audit }, { use: Audit }, { use: made }]' });
  const configs = [await loadConfig(path, { aspects }), await loadConfig(path, { aspects })];
  for (const given of [
    [aspects.Audit, ...configs],
    [...configs, aspects.Audit],
  ]) {
    weave({ upsertFizz() {} }, given).target.upsertFizz();
    expect(log.splice(0)).toEqual(['made', 'upsertFizz', 'upsertFizz']);
  }
});

it('names nameless advice after its entry', async () => {
  const config = await load('aspects: [{ use: note, pointcut: run }]');
  expect(explain(weave({ run() {} }, config).target)[0]!.advice[0]!.name).toBe('note');
});

it('takes an entry that was edited between loads for another', async () => {
  const aspects = { made: () => before('run', () => {}) };
  const path = write({ 'heddle.config.mjs': "export default { aspects: [{ use: 'made', options: { role: 'a' } }] };" });
  const first = await loadConfig(path, { aspects });
  writeFileSync(path, "export default { aspects: [{ use: 'made', options: { role: 'b' } }] };");
  expect(explain(weave({ run() {} }, first, await loadConfig(path, { aspects })).target)[0]!.advice).toHaveLength(2);
});

it('imports files and packages from beside the config, for aspects and for options', async () => {
  const path = write({
    'app/heddle.config.yaml': `aspects:
      - use: ./make.mjs#make
        pointcut: getFizz
        options: { make: { use: before }, labels: [plain, { use: ./label.cjs#label }, { use: esm-only }] }`,
    'app/make.mjs': 'export const make = ({ make, labels }) => make(() => {}, { name: labels.join() });',
    'app/label.cjs': "Object.assign(module.exports, { label: 'file' });",
    'node_modules/esm-only/package.json': '{ "exports": { "import": "./index.mjs" } }',
    'node_modules/esm-only/index.mjs': "export default 'package';",
  });
  const { target } = weave({ getFizz() {} }, await loadConfig(path, { aspects: { before } }));
  expect(explain(target)[0]!.advice[0]!.name).toBe('plain,file,package');
});

it.each([
  ['{ use: Audit, pointcuts: { write: x } }', /pointcuts\.write: No advice of this entry uses write\(\)/],
  ['{ use: Audit, options: { a: 1 } }', /Only a function that makes an aspect takes options/],
  ['{ use: bare }', /has no pointcut/],
  ['{ use: Plain }', /@Aspect\(\)/],
  ['{ use: empty }', /empty list/],
  ['{ use: throwing, options: { a: 1 } }', /options: Making the aspect failed: no good/],
  ['{ use: pgAdapter }', /could not be imported/],
  ['{ use: retyr }', /use one of Audit.*retry/s],
  ['{ use: "node:path#Absent" }', /has no export "Absent".*#join/],
])('refuses %s', async (entry, cause) => {
  const throwing = () => {
    throw new Error('no good');
  };
  const aspects = { Audit: audit(), bare: before(() => {}), Plain: class {}, empty: () => [], throwing };
  expect(await faultsOf(load(`aspects: [${entry}]`, undefined, aspects))).toEqual([expect.stringMatching(cause)]);
});
