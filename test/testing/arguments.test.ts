import { runInNewContext } from 'node:vm';
import { arg, mock, restoreAll, spy } from 'heddle/testing';
import { afterEach, describe, expect, it } from 'vitest';
import { failure } from '../support/index.js';
import { failed, Service } from './support.js';

afterEach(restoreAll);

function takes(expected: unknown[], actual: unknown[]): boolean {
  const service = new Service();
  spy(service)
    .on('send')
    .with(...expected)
    .returns('taken');
  return service.send(...actual) === 'taken';
}

class Secret {
  readonly #value: number;
  constructor(value: number) {
    this.#value = value;
  }
  reveal() {
    return this.#value;
  }
}

function cyclic(id: number) {
  const node: Record<string, unknown> = { id };
  node.self = node;
  return node;
}

const foreign = (code: string): unknown => runInNewContext(code);
const [secret, promise, mocked] = [new Secret(1), Promise.resolve(), mock(Service)];

describe('with', () => {
  it.each<[string, unknown, unknown, unknown]>([
    ['a primitive', 1, 1, '1'],
    ['NaN', NaN, NaN, 0],
    ['nested data', { a: [{ b: 1 }] }, { a: [{ b: 1 }] }, { a: [{ b: 1, c: 2 }] }],
    ['an array', [1], [1], [1, undefined]],
    ['a date', new Date(1), new Date(1), new Date(2)],
    ['a URL', new URL('file:///a'), new URL('file:///a'), new URL('file:///b')],
    ['a map', new Map([[1, { a: 1 }]]), new Map([[1, { a: 1 }]]), new Map([[1, { a: 2 }]])],
    ['a set', new Set([1, 2]), new Set([2, 1]), new Set([1, 3])],
    ['bytes', Buffer.from('a'), Buffer.from('a'), Buffer.from('b')],
    ['an error', new TypeError('a'), new TypeError('a'), new RangeError('a')],
    ['a cycle', cyclic(1), cyclic(1), cyclic(2)],
    [
      'data from another realm',
      { a: new Set([[1]]) },
      foreign('({ a: new Set([[1]]) })'),
      foreign('({ a: new Set() })'),
    ],
    ['an error from another realm', new Error('a'), foreign('new Error("a")'), foreign('new Error("b")')],
    ['an object with only private state', secret, secret, new Secret(2)],
    ['a promise', promise, promise, Promise.resolve()],
    ['a mock', mocked, mocked, mock(Service)],
    ['arg.ofType(String)', arg.ofType(String), '', 1],
    ['arg.ofType(BigInt)', arg.ofType(BigInt), 1n, 1],
    ['arg.ofType(a class)', arg.ofType(Service), new (class extends Service {})(), new (class Service {})()],
    ['arg.ofType(Error), from another realm', arg.ofType(Error), foreign('new TypeError()'), { message: '' }],
    ['arg.ofType(Object)', arg.ofType(Object), [], null],
    ['arg.not(a value)', arg.not({ a: 1 }), { a: 2 }, { a: 1 }],
    ['arg.not(a matcher)', arg.not(arg.ofType(Number)), 'a', 1],
    ['arg.that', arg.that((size: number) => size > 2), 3, 2],
    ['a nested matcher', { a: [arg.any(), arg.not(1)] }, { a: [0, 2] }, { a: [0, 1] }],
    ['expect.any', expect.any(Number), 1, 'a'],
    ['expect.not.stringMatching', expect.not.stringMatching(/^a/), 'ba', 'ab'],
    ["a runner's matcher, nested", { a: expect.arrayContaining([1]) }, { a: [2, 1] }, { a: [2] }],
    ["a matcher within a runner's", expect.objectContaining({ a: arg.not(1) }), { a: 2, b: 0 }, { a: 1 }],
  ])('compares %s', (_, expected, same, different) => {
    expect([takes([expected], [same]), takes([expected], [different])]).toEqual([true, false]);
  });

  it('wants just as many arguments, unless told to take any rest', () => {
    const calls = [[], [undefined], ['a'], ['a', undefined], ['a', 1, 2]];
    const taken = (...expected: unknown[]) => calls.flatMap((actual, index) => (takes(expected, actual) ? index : []));
    expect(taken()).toEqual([0]);
    expect(taken(arg.any())).toEqual([1, 2]);
    expect(taken('a', arg.rest())).toEqual([2, 3, 4]);
    expect(taken(arg.any(), arg.rest())).toEqual([1, 2, 3, 4]);
    expect(taken(arg.rest())).toEqual([0, 1, 2, 3, 4]);
  });

  it('does not use up an iterator to compare it', () => {
    const given = [1, 2].values();
    expect(takes([[1, 2].values()], [given])).toBe(false);
    expect([...given]).toEqual([1, 2]);
  });

  it('lets a predicate see stubs, without its calls being counted', () => {
    const [service, user] = [new Service(), new Secret(1)];
    const onUser = spy(user);
    onUser.on('reveal').times(1).returns(2, 3);
    spy(service)
      .on('send')
      .with(arg.that((given: Secret) => given.reveal() === 2))
      .returns('taken');

    expect(service.send(user)).toBe('taken');
    expect(user.reveal()).toBe(2);
    onUser.verify();
  });

  it('comes to an end where a predicate calls the method that it is for', () => {
    const service = new Service();
    spy(service)
      .on('send')
      .with(arg.that(() => service.send('inner') !== ''))
      .returns('taken');
    expect(service.send('outer')).toBe('taken');
  });

  it('fails the call, and verify, where a predicate throws or is async', () => {
    for (const [predicate, cause] of [
      [(text: string) => text.length > 0, 'TypeError'],
      [async () => false, 'drop async'],
    ] as const) {
      const service = new Service();
      const s = spy(service);
      s.on('send').with(arg.that(predicate as never));
      expect(failed(() => service.send(null))).toContain(cause);
      expect(failed(() => s.verify())).toContain('Matching the arguments of Service.send(null) threw');
    }
  });

  it('prints matchers as what they accept, and tells look-alikes apart', () => {
    const service = new Service();
    const s = spy(service);
    const isEven = (size: number) => size % 2 === 0;
    s.on('send')
      .with({ a: expect.any(String), b: expect.stringContaining('x') }, arg.not(arg.that(isEven)), secret)
      .times(1);
    service.send({ a: 1, b: 'y' }, 2, new Secret(1));

    expect(
      failed(() => s.verify())
        .split('\n')
        .slice(3),
    ).toEqual([
      '      args[0].a: expected Any<String>, got 1',
      "      args[0].b: expected StringContaining('x'), got 'y'",
      '      args[1]: expected arg.not(arg.that(isEven)), got 2',
      '      args[2]: expected Secret {}, got Secret {} (another one: these are compared by identity, unless you use arg.that)',
    ]);
  });

  it('refuses matchers that are misused', () => {
    const sending = spy(new Service()).on('send');
    expect(failure('ERR_ASPECT', () => sending.with(arg.rest(), 1))).toContain('must be the last');
    expect(failure('ERR_ASPECT', () => sending.with([1, arg.rest()]))).toContain('must be the last');
    expect(failure('ERR_ASPECT', () => sending.with(1).with(2))).toContain('twice');
    expect(failure('ERR_ASPECT', () => arg.ofType('string' as never))).toContain('needs a class');
    expect(failure('ERR_ASPECT', () => arg.that(true as never))).toContain('needs a predicate');
    expect(failure('ERR_ASPECT', () => arg.not(arg.rest()))).toContain('cannot be negated');
  });
});
