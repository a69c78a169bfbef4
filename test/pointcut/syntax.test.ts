import fc from 'fast-check';
import { Aspect, Before, HeddleError, before, pointcut, weave } from 'heddle';
import { describe, expect, it } from 'vitest';
import { failure } from '../support/index.js';

describe('bad text', () => {
  it.each([
    ['get*|set*', 4, '||'],
    ['a & b', 2, '&&'],
    ['a b', 2, 'operator is missing'],
    ['a AND b', 2, 'operator is missing'],
    ['', 0, 'pointcut is missing'],
    ['a &&', 4, 'pointcut is missing'],
    ['(a', 0, 'never closed'],
    ['a)', 1, 'closes nothing'],
    ['{a,b', 0, 'never closed'],
    ['{a ,b}', 0, 'space only after a comma'],
    ['{get}*', 0, 'no choice'],
    ['a}', 1, 'closes nothing'],
    ['x[z-a]', 1, '[a-z]'],
    ['[a', 0, 'never closed'],
    ['[]', 0, 'no character'],
    ['[[:nope:]]', 0, 'unknown'],
    ['[Symbol.iterator]', 0, '"[Symbol.iterator]"'],
    ['get\\w', 3, 'between slashes'],
    ['^get', 0, '/^get/'],
    ['.*Fizz.*', 0, 'between slashes'],
    ['/fizz', 0, 'never closed'],
    ['/(/', 0, 'not valid'],
    ['/a/q', 0, 'not valid'],
    ['"a', 0, 'never closed'],
    ['""', 0, 'empty'],
    ["'a'", 0, 'double quotes'],
    ['a, b', 1, '{get,find}'],
    ['get*()', 0, 'drop the parentheses'],
    ['getFizz(..)', 0, 'drop the parentheses'],
    ['Foo.bar()', 7, 'Drop the parentheses'],
    ['com.acme.Foo.bar', 8, 'no package'],
    ['Base+', 5, 'within(Base+)'],
    ['within()', 7, 'needs an argument'],
    ['bean(foo)', 0, 'token(name)'],
    ['@annotation(Audited)', 11, '@Name'],
    ['@Aud*', 1, 'exact name'],
    ['not', 3, 'quotes'],
    ['execution(public * get*(..))', 10, 'execution(* get*(..))'],
    ['execution(String get*(..))', 10, 'return types'],
    ['execution(* get*(String))', 16, 'args('],
    ['execution(* com.acme..*Service.get*(..))', 12, '*Service.get*'],
    ['execution(static * get*(..))', 10, 'static(get*)'],
    ['execution(* get*)', 12, 'parameter list'],
  ])('%j is refused with a caret and a fix', (text, column, fix) => {
    const message = failure('ERR_POINTCUT_SYNTAX', () => pointcut(text));
    expect(message).toContain(`\n  ${text}\n  ${' '.repeat(column)}^\n`);
    expect(message).toContain(fix);
  });

  it('is raised where advice is declared', () => {
    failure('ERR_POINTCUT_SYNTAX', () => before('a|b', () => {}));
    failure('ERR_POINTCUT_SYNTAX', () => Before('a|b'));
    failure('ERR_POINTCUT_SYNTAX', () => Aspect({ pointcuts: { writes: 'a|b' } }));
    failure('ERR_POINTCUT_SYNTAX', () => Aspect({ pointcuts: { within: 'a' } }));
  });

  it.each([[[]], [null], [7], [{}], [class Foo {}], [['a', undefined]]])('%j is no pointcut', (given) => {
    failure('ERR_POINTCUT_SYNTAX', () => pointcut(given as any));
  });

  it('says to drop the parentheses from a method name', () => {
    const advice = before('getFizz()', () => {});
    expect(failure('ERR_POINTCUT_SYNTAX', () => weave({ getFizz() {} }, advice))).toContain('drop the parentheses');
  });

  it('shows a cycle of named pointcuts', () => {
    @Aspect({ pointcuts: { a: 'x || b()', b: '!a()' } })
    class Cyclic {
      @Before('a()') advice() {}
    }
    expect(failure('ERR_POINTCUT_SYNTAX', () => weave({ x() {} }, Cyclic))).toContain('a() -> b() -> a()');
  });
});

describe('limits', () => {
  it('takes 4,096 characters, 64 levels and 256 combinations, and no more', () => {
    const sizes = [
      (n: number) => 'a'.repeat(4096 + n),
      (n: number) => `${'('.repeat(64 + n)}a${')'.repeat(64 + n)}`,
      (n: number) => `${'!'.repeat(64 + n)}a`,
      (n: number) => '{a,b}'.repeat(8 + n),
    ];
    for (const size of sizes) {
      expect(String(pointcut(size(0)))).toMatch(/a/);
      failure('ERR_LIMIT', () => pointcut(size(1)));
    }
    failure('ERR_LIMIT', () => pointcut('{a,'.repeat(1000)));
  });

  it('refuses named pointcuts that double at each step', () => {
    const pointcuts = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`p${n}`, `p${n + 1}() || p${n + 1}()`]));
    @Aspect({ pointcuts: { ...pointcuts, p40: 'x' } })
    class Huge {
      @Before('p0()') advice() {}
    }
    failure('ERR_LIMIT', () => weave({ x() {} }, Huge));
  });
});

describe('properties', () => {
  const pattern = fc.constantFrom('*', 'get*', '{a, b}?', '[!_]*', '/a\\/[/)]/i', '"odd \\" name"', 'get', '#x', '$a');
  const type = fc.tuple(pattern, fc.constantFrom('', '+')).map((parts) => parts.join(''));
  const { expression } = fc.letrec<{ expression: string }>((tie) => ({
    expression: fc.oneof(
      { maxDepth: 5 },
      pattern,
      fc.tuple(type, pattern).map((parts) => parts.join('.')),
      fc.tuple(fc.constantFrom('within', 'new'), type).map(([word, inside]) => `${word}(${inside})`),
      fc.constantFrom('@A', 'named()', 'token(a.b/*)', 'token(/x/)', 'metadata(a:b)', 'module(src/**/*.ts)', 'X.not'),
      fc.constantFrom('args()', 'args(a, *, ..)', 'execution(* *S+.get*(..))', 'execution(* or(..))'),
      fc.tuple(fc.constantFrom('!', 'not ', '! '), tie('expression')).map((parts) => parts.join('')),
      fc
        .tuple(fc.constantFrom('', 'static', 'async', 'get', 'set', 'cflow', 'missing'), tie('expression'))
        .map(([word, inside]) => `${word}( ${inside} )`),
      fc
        .tuple(tie('expression'), fc.constantFrom('&&', '||', 'and', 'or'), tie('expression'))
        .map((parts) => parts.join(' ')),
    ),
  }));

  it('printing and reparsing gives the same tree', () => {
    fc.assert(
      fc.property(expression, (text) => {
        const parsed = pointcut(text);
        expect(pointcut(String(parsed))).toEqual(parsed);
      }),
      { seed: 1, numRuns: 1000 },
    );
    expect(pointcut('a && (b || c)')).not.toEqual(pointcut('a && b || c'));
  });

  it('any text parses, and then weaves, or throws a HeddleError', () => {
    const pieces = [
      ...'*?[]{}(),.!&|+@#/\\"-^: aZ\n',
      '&&',
      '||',
      '..',
      'not ',
      'token(',
      'execution(',
      'args(',
      'module(',
      '[:alpha:]',
    ];
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...pieces), maxLength: 10 }),
    );
    fc.assert(
      fc.property(text, (given) => {
        try {
          expect(pointcut(String(pointcut(given)))).toEqual(pointcut(given));
          weave(
            { aZ() {} },
            before(given, () => {}),
          );
        } catch (error) {
          expect(error).toBeInstanceOf(HeddleError);
        }
      }),
      { seed: 2, numRuns: 10_000 },
    );
  });
});
