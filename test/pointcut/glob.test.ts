import fc from 'fast-check';
import { expect, it } from 'vitest';
import { selected } from '../support/index.js';

function matching(glob: string, names: string[]) {
  const target: any = Object.fromEntries(names.map((name) => [name, () => {}]));
  return selected(target, glob, () => names.forEach((name) => target[name]()));
}

it.each([
  ['*Fizz*', ['getAllFizzes', 'Fizz', 'fizz'], ['getAllFizzes', 'Fizz']],
  ['get?', ['get', 'getA', 'getAB', 'get/'], ['getA', 'get/']],
  ['{get, find}*', ['getA', 'findA', ' findA', 'set'], ['getA', 'findA']],
  ['[!_]*', ['a', '_a', '/a', '!a'], ['a', '/a', '!a']],
  ['$$*', ['$$a', '$a'], ['$$a']],
  ['a*b', ['a/b', 'a.b', 'a\nb', 'ab', 'abc'], ['a/b', 'a.b', 'a\nb', 'ab']],
  ['a\\*', ['a*', 'ab'], ['a*']],
  ['[[:upper:]_]*', ['Ab', '_b', 'ab'], ['Ab', '_b']],
  ['größe{,n}', ['größe', 'größen', 'grosse'], ['größe', 'größen']],
  ['o\u0308l*', ['\u00f6le', 'o\u0308le', 'ole'], ['\u00f6le', 'o\u0308le']],
  ['{a,b{c,d}}', ['a', 'bd', 'b'], ['a', 'bd']],
])('%s matches whole names', (glob, names, expected) => {
  expect(matching(glob, names)).toEqual(expected);
});

it('answers globs that would make a backtracking matcher run for years', () => {
  const name = 'a'.repeat(200);
  expect(matching(`${'*a'.repeat(60)}*b`, [name, `${name}b`])).toEqual([`${name}b`]);
  expect(matching(`${'*{a,[ab]}'.repeat(8)}${'*?'.repeat(50)}b`, [name])).toEqual([]);
});

it('agrees with a plain reference matcher', () => {
  const one = (test: (char: string) => boolean) => (rest: string) => (rest && test(rest[0]!) ? [rest.slice(1)] : []);
  const anyOf =
    (...words: string[]) =>
    (rest: string) =>
      words.filter((word) => rest.startsWith(word)).map((word) => rest.slice(word.length));
  const parts: Record<string, (rest: string) => string[]> = {
    '*': (rest) => Array.from({ length: rest.length + 1 }, (_, at) => rest.slice(at)),
    '?': one(() => true),
    '[ab]': one((char) => 'ab'.includes(char)),
    '[!a]': one((char) => char !== 'a'),
    '[^$_]': one((char) => !'$_'.includes(char)),
    '[A-a]': one((char) => char >= 'A' && char <= 'a'),
    '[./-]': one((char) => './-'.includes(char)),
    '{a,bb}': anyOf('a', 'bb'),
    '{, _}': anyOf('', '_'),
    '\\.': anyOf('.'),
    ...Object.fromEntries([...'abB$_'].map((char) => [char, anyOf(char)])),
  };
  const glob = fc.array(fc.constantFrom(...Object.keys(parts)), { minLength: 1, maxLength: 5 });
  const names = fc.uniqueArray(fc.string({ unit: fc.constantFrom(...'aabB$_./-'), minLength: 1, maxLength: 4 }), {
    minLength: 30,
    maxLength: 40,
  });
  fc.assert(
    fc.property(glob, names, (pieces, candidates) => {
      const expected = candidates.filter((name) =>
        pieces.reduce((rests, piece) => rests.flatMap(parts[piece]!), [name]).includes(''),
      );
      expect(matching(pieces.join(''), candidates)).toEqual(expected);
    }),
    { seed: 3, numRuns: 600 },
  );
});

it('answers 256 brace combinations before a long run of classes', () => {
  const glob = `*${'{a,?}'.repeat(8)}${'[a-c]'.repeat(100)}b*`;
  const [matches, fails] = [`${'a'.repeat(199)}b`, 'a'.repeat(200)];
  expect(matching(glob, [matches, fails])).toEqual([matches]);
});
