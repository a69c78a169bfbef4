import { describe, expect, it } from 'vitest';
import { before } from 'heddle';
import { faultsOf, load } from './support.js';

const LIMIT = { code: 'ERR_LIMIT', message: expect.stringContaining('more than 200 levels') };
const given = { make: () => before('run', () => {}) };

/** The config, its list, the entry and its options are four of the levels. */
const nested = (levels: number) =>
  `{ "aspects": [{ "use": "make", "options": { "a": ${'['.repeat(levels - 4)}1${']'.repeat(levels - 4)} } }] }`;

describe.each([
  ['yaml', ''],
  ['json', ''],
  ['mjs', 'export default '],
])('nesting in %s', (extension, start) => {
  const loading = (text: string) => load(start + text, `heddle.config.${extension}`, given);

  it('may be 200 levels deep, and no more', async () => {
    await expect(loading(nested(200))).resolves.toHaveProperty('path');
    await expect(loading(nested(201))).rejects.toMatchObject(LIMIT);
  });

  it.each(['[', '{"a":', '[{"a":'])('of 400 kB of %s is refused', async (opening) => {
    await expect(loading(opening.repeat(400_000 / opening.length))).rejects.toMatchObject(LIMIT);
  });

  it('does not count the brackets in a string', async () => {
    const text = `{ "aspects": [{ "use": "make", "options": { "a": "\\"${'['.repeat(500)}" } }] }`;
    await expect(loading(text)).resolves.toHaveProperty('path');
  });

  it('of 400 kB of closing brackets is a short list of faults', async () => {
    expect((await faultsOf(loading(']\n'.repeat(200_000)))).length).toBeLessThanOrEqual(100);
  });

  it('of 200 kB of brackets side by side stops at 500 faults', async () => {
    await expect(loading(`{ "aspects": [${'[],'.repeat(70_000)}[]] }`)).rejects.toThrow('has 500 faults or more');
  });
});

it.each([
  ['dashes', '- '.repeat(200_000)],
  ['explicit keys', '? '.repeat(200_000)],
  ['indentation', Array.from({ length: 900 }, (_, depth) => `${' '.repeat(depth)}a:`).join('\n')],
  [
    'aliases',
    ['a0: &a0 []', ...Array.from({ length: 300 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}]`)].join('\n'),
  ],
])('YAML that nests too deeply by %s is refused', async (_, text) => {
  await expect(load(text)).rejects.toMatchObject(LIMIT);
});

it('a flood of YAML aliases is refused', async () => {
  const text = `aspects: [{ use: make, options: { a: &a 1, b: [${'*a,'.repeat(70_000)}] } }]`;
  await expect(load(text, 'heddle.config.yaml', given)).rejects.toThrow('Use fewer aliases');
});

it('options that refer to themselves are not too deep', async () => {
  const text = "const options = {}; options.self = options; export default { aspects: [{ use: 'make', options }] };";
  await expect(load(text, 'heddle.config.mjs', given)).resolves.toHaveProperty('path');
});
