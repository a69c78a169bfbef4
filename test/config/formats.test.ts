import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toJsonSchema } from '@valibot/to-json-schema';
import { loadConfig } from 'heddle/config';
import { describe, expect, it, onTestFinished } from 'vitest';
import { configSchema } from '../../src/config/schema.js';
import { aspects, faultsOf, load, selection, write } from './support.js';

const TEXTS = {
  yaml: "# größe\naspects:\n  - use: note\n    pointcut: 'größe || get*'\n",
  json: '// größe\n{\n  "aspects": [{ "use": "note", "pointcut": ["größe", "get*"], },],\n}\n',
  mjs: "export default {\n  aspects: [{ use: 'note', pointcut: ['größe', /^get/] }],\n};\n",
  cjs: "module.exports = { aspects: [{ use: 'note', pointcut: 'größe || get*' }] };\n",
};

describe.each(Object.entries(TEXTS))('%s', (extension, text) => {
  const utf16 = (source: string) => Buffer.from(source, 'utf16le');

  it.each<[string, string | Buffer, string?]>([
    ['as it is', text],
    ['with a BOM and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['in UTF-16LE', utf16(`\ufeff${text}`)],
    ['in UTF-16BE', utf16(`\ufeff${text}`).swap16()],
    ['in UTF-16 with no BOM', utf16(text)],
    ['with an upper-case extension', text, extension.toUpperCase()],
  ])('reads %s', async (_, content, ending = extension) => {
    const config = await load(content, `heddle.config.${ending}`);
    expect(selection(config)).toEqual(['getFizz', 'größe']);
    expect(readdirSync(dirname(config.path))).toHaveLength(1);
  });

  it('refuses other encodings by name', async () => {
    const name = `heddle.config.${extension}`;
    expect(await faultsOf(load(Buffer.from(text, 'latin1'), name))).toEqual([
      expect.stringMatching(/not valid UTF-8.*Windows-1252/),
    ]);
    const utf32 = Buffer.from(Uint32Array.from(`\ufeff${text}`, (char) => char.codePointAt(0)!).buffer);
    expect(await faultsOf(load(utf32, name))).toEqual([expect.stringContaining('UTF-32')]);
  });
});

describe('an unquoted YAML pointcut', () => {
  const entry = (pointcut: string) =>
    `pointcuts:\n  known: 'x'\nrules: &Fizz []\naspects:\n  - use: note\n    pointcut: ${pointcut}\n    order: 1\n`;

  it.each([
    '*Fizz*',
    '*Fizz',
    '*Fizz* && !get*',
    '@Log',
    '{a,b}*',
    '{a,b}',
    '!get*',
    '! get*',
    '!get* && other',
    '!static(*)',
    '#open',
    'get* || #open',
    '[gs]et*',
    '[ab]',
    '[!_]*',
  ])('%s is refused, with the quoted form', async (pointcut) => {
    expect(await faultsOf(load(entry(pointcut)))).toEqual([expect.stringContaining(`Write '${pointcut}'.`)]);
    expect((await faultsOf(load(entry(pointcut))))[0]).toMatch(/^6: /);
  });

  it.each(['true', 'null', '12', '"/\\bget/"'])('%s is refused', async (pointcut) => {
    expect(await faultsOf(load(entry(pointcut)))).toEqual([
      expect.stringMatching(/^6: aspects\[0\]\.pointcut: .*quotes/),
    ]);
  });

  it.each([
    'get* # reads',
    'get* && !static(*)',
    '/^get/',
    "['get*']",
    '\n      - get*',
    '>\n      get*\n      && *Fizz',
  ])('%j means what it says', async (pointcut) => {
    expect(selection(await load(entry(pointcut)))).toEqual(['getFizz']);
  });
});

describe('faults', () => {
  it('come all at once, each with its line', async () => {
    const text = `pointcuts:
  loop: loop()
  bad: @Log
aspects:
  - use: note
    pointcutt: x
    order: high
    colour: red
  - use: ./absent.js#Thing
    pointcut: a|b
  - pointcut: x
  - use: note
    pointcut: nope()
    pointcut: nope()
rules:
  - pointcut: x
version: 2
`;
    expect(await faultsOf(load(text))).toEqual(
      [
        /^2: .*refers to itself/,
        /^3: .*Write '@Log'/,
        /^6: aspects\[0\]\.pointcutt: This key is unknown. The keys here are use, pointcut/,
        /^7: .*Expected a number, but found "high"/,
        /^8: .*unknown/,
        /^9: .*absent.js" could not be imported/,
        /^10: .*\|\|/s,
        /^11: aspects\[2\]\.use: This key is missing/,
        /^14: The key "pointcut" is repeated/,
        /^14: .*nope\(\) names no pointcut/,
        /^16: .*advisedBy or forbidden/,
        /^17: version/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  it.each([
    ['json', '{\n"aspects": [],\n"aspects": [],\n"extra": 1\n}', [/^3: .*repeated/, /^4: extra/]],
    ['json', '{\n"aspects": [\n{ "use": "note" "order": 1 }]}', [/^3: .*comma expected/]],
    ['json', '[]', [/^1: Expected a mapping/]],
    [
      'mjs',
      'const config = {\naspects: [],\naspects: [],\nextra: 1 };\nexport default config;',
      [/^3: .*repeated/, /^4: extra/],
    ],
    ['mjs', '\nexport default {;', [/^2: /]],
    ['mjs', 'export const aspects = [];', [/no default export/]],
    ['mjs', 'throw new Error("broken");', [/could not be loaded: broken/]],
    ['yaml', '# nothing\n', [/is empty/]],
    ['yaml', 'aspects:\n', [/Expected a list, but found nothing/]],
    ['yaml', 'aspects: []\n---\naspects: []\n', [/^2: .*multiple documents/]],
    ['yaml', 'aspects:\n\t- use: note\n', [/^2: .*Tabs.*with spaces/]],
    ['yaml', 'weave:\n  include:\n    - **/*.js\n    - !lib\n', [/^3: .*'\*\*\/\*\.js'/, /^4: .*'!lib'/]],
    ['toml', '', [/names no format/]],
  ])('in %s: %#', async (extension, text, expected) => {
    expect(await faultsOf(load(text, `heddle.config.${extension}`))).toEqual(
      expected.map((pattern) => expect.stringMatching(pattern)),
    );
  });

  it('include a file that is absent, or too big', async () => {
    await expect(loadConfig('absent.yaml')).rejects.toMatchObject({
      code: 'ERR_CONFIG',
      message: expect.stringContaining('absent.yaml'),
    });
    await expect(load(`aspects: []\n#${'x'.repeat(1_000_000)}`)).rejects.toMatchObject({ code: 'ERR_LIMIT' });
  });
});

it('finds the config in the working folder or above, and refuses to choose between two', async () => {
  const start = process.cwd();
  onTestFinished(() => process.chdir(start));
  const path = write({
    'heddle.config.YML': TEXTS.yaml,
    'a/b/x': '',
    'two/heddle.config.json': '{}',
    'two/heddle.config.yaml': '{}',
  });
  process.chdir(join(dirname(path), 'a/b'));
  expect((await loadConfig(undefined, { aspects })).path).toBe(path);
  expect((await loadConfig(pathToFileURL(path), { aspects })).path).toBe(path);
  process.chdir('../../two');
  await expect(loadConfig()).rejects.toThrow('more than one config');
});

it('ships a JSON Schema that is made from the one it loads by', async () => {
  const schema = { title: 'Heddle config', ...toJsonSchema(configSchema('editors')) };
  await expect(`${JSON.stringify(schema, undefined, 2)}\n`).toMatchFileSnapshot('../../heddle.schema.json');
});
