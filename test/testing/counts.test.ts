import fc from 'fast-check';
import { arg, restoreAll, spy, type Interaction } from 'heddle/testing';
import { afterEach, describe, expect, it } from 'vitest';
import { failure } from '../support/index.js';
import { failed, Service } from './support.js';

afterEach(restoreAll);

function setUp() {
  const service = new Service();
  return { service, s: spy(service) };
}

function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

describe('counts', () => {
  type Counted = Interaction<Service, unknown[], string>;
  it.each<[string, (interaction: Counted) => unknown, number[]]>([
    ['any number by default', () => undefined, [0, 1, 2, 3, 4]],
    ['times(2)', (each) => each.times(2), [2]],
    ['times(0)', (each) => each.times(0), [0]],
    ['never()', (each) => each.never(), [0]],
    ['times(1, 3)', (each) => each.times(1, 3), [1, 2, 3]],
    ['atLeast(3)', (each) => each.atLeast(3), [3, 4]],
    ['atMost(1)', (each) => each.atMost(1), [0, 1]],
    ['atLeast(2).atMost(3)', (each) => each.atLeast(2).atMost(3), [2, 3]],
  ])('%s', (_, count, allowed) => {
    const passes = (calls: number) => {
      const { service, s } = setUp();
      count(s.on('send'));
      for (let made = 1; made <= calls; made++) expect(succeeds(() => service.send())).toBe(made <= allowed.at(-1)!);
      return succeeds(() => s.verify());
    };
    expect([0, 1, 2, 3, 4].filter(passes)).toEqual(allowed);
  });

  it('shares calls out as a simple model does', () => {
    const rule = fc.record({ key: fc.option(fc.nat(2)), min: fc.nat(2), spare: fc.nat(2) });
    const property = fc.property(
      fc.array(rule, { maxLength: 4 }),
      fc.array(fc.nat(2), { maxLength: 8 }),
      (rules, keys) => {
        const { service, s } = setUp();
        const model = rules.map(({ key, min, spare }, id) => ({ key, min, left: min + spare, max: min + spare, id }));
        for (const { key, min, max, id } of model)
          s.on('send')
            .with(key ?? arg.any())
            .times(min, max)
            .returns(`${id}`);
        let hasFailed = false;
        for (const key of keys) {
          const matching = model.filter((each) => (each.key ?? key) === key);
          const taker = matching.find(({ left, max }) => left > 0 || max === 0);
          if (matching.length === 0) expect(service.send(key)).toBe('real');
          else if (taker && taker.left-- > 0) expect(service.send(key)).toBe(`${taker.id}`);
          else hasFailed = failed(() => service.send(key)).startsWith('Too many');
        }
        expect(succeeds(() => s.verify())).toBe(!hasFailed && model.every(({ min, max, left }) => max - left >= min));
        s.restore();
      },
    );
    fc.assert(property, { seed: 6, numRuns: 150 });
  });

  it('fails one call too many at the call, without running it, and again in verify', () => {
    const { service, s } = setUp();
    s.on('send').with(arg.ofType(String)).times(1);
    service.send('a');
    const message = [
      'Too many calls of Service.send with (arg.ofType(String)): expected exactly 1 call, got 2.',
      '  Its calls, the latest first:',
      "    Service.send('b')",
      "    Service.send('a')",
    ].join('\n');

    expect(failed(() => service.send('b'))).toBe(message);
    expect(service.sent).toEqual([['a']]);
    expect(failed(() => s.verify())).toBe(message);
  });

  it('rejects one call too many of an async method, and keeps that as the cause', async () => {
    const { service, s } = setUp();
    s.on('load').never();
    const swallowed = await service.load(1).catch((error: unknown) => error);
    expect(swallowed).toMatchObject({ message: expect.stringContaining('expected no calls, got 1') });
    expect(() => s.verify()).toThrow(expect.objectContaining({ cause: swallowed }));
  });

  it('does not let a later interaction take a call that never() forbids', () => {
    const { service, s } = setUp();
    s.on('send').with('root').never();
    s.on('send').returns('fake');
    expect(service.send('guest')).toBe('fake');
    expect(failed(() => service.send('root'))).toContain('expected no calls');
  });

  it('refuses a count that is none, and keeps the one it had', () => {
    const { service, s } = setUp();
    const sending = s.on('send');
    for (const bad of [-1, 1.5, NaN, '2', undefined, Infinity]) {
      expect(failure('ERR_ASPECT', () => sending.times(bad as number))).toContain('a whole number');
    }
    expect(failure('ERR_ASPECT', () => sending.times(3, 1))).toContain('at least 3 and at most 1');
    sending.times(1);
    expect(failure('ERR_ASPECT', () => sending.times(2))).toContain('already expects exactly 1 call');
    service.send();
    s.verify();
  });
});

describe('too few calls', () => {
  it('lists the unmatched calls, the most similar first, with the differences', () => {
    const { service, s } = setUp();
    s.on('send')
      .with('Foo', { to: ['ann'], urgent: true })
      .times(1);
    service.close();
    service.close();
    service.send(7);
    service.send('Bar', { to: ['ann'], urgent: true });
    service.send('Foo', { to: ['ann'], urgent: true }, 'extra');
    service.send('Foo', { to: ['anne'], urgent: true });

    expect(failed(() => s.verify()).split('\n')).toEqual([
      "Too few calls of Service.send with ('Foo', { to: [ 'ann' ], urgent: true }): expected exactly 1 call, got 0.",
      '  Unmatched calls, the most similar first:',
      "    Service.send('Foo', { to: [ 'anne' ], urgent: true })",
      "      args[1].to[0]: expected 'ann', got 'anne'",
      "    Service.send('Bar', { to: [ 'ann' ], urgent: true })",
      "      args[0]: expected 'Foo', got 'Bar'",
      "    Service.send('Foo', { to: [ 'ann' ], urgent: true }, 'extra')",
      "      args[2]: expected no argument, got 'extra'",
      '    Service.send(7)',
      "      args[0]: expected 'Foo', got 7",
      "      args[1]: expected { to: [ 'ann' ], urgent: true }, got no argument",
      '    2 × Service.close()',
    ]);
  });

  it('says why a call that looks right did not count', () => {
    const { service, s } = setUp();
    service.send({ id: 1 });
    s.on('send').with({ id: 1 }).atMost(1);
    s.on('send').with({ id: 1 }).times(1);
    service.send({ id: 1 });
    const changed = { id: 2 };
    service.send(changed);
    changed.id = 1;

    const message = failed(() => s.verify());
    expect(message).toContain('made before this interaction was declared');
    expect(message).toContain('went to an earlier interaction, Service.send');
    expect(message).toContain('an argument has been changed since');
  });

  it('reports every fault at once, and stays short', () => {
    const { service, s } = setUp();
    s.on('send').with(-1).atLeast(1);
    s.on('close').times(2, 3);
    for (let id = 0; id < 500; id++) service.send(id, 'x'.repeat(10_000));

    const message = failed(() => s.verify());
    expect(message).toContain('expected at least 1 call, got 0');
    expect(message).toContain('expected 2 to 3 calls, got 0');
    expect(message).toContain('and 490 more');
    expect(message.length).toBeLessThan(8000);
  });
});

describe('order', () => {
  function ordered() {
    const [a, b] = [setUp(), setUp()];
    const sending = a.s.on('send').times(1, 2);
    b.s.on('close').after(sending);
    return { a, b };
  }

  it('holds across spies', () => {
    const { a, b } = ordered();
    a.service.send();
    a.service.send();
    expect(b.service.close()).toBe('closed');
    a.s.verify();
    b.s.verify();
  });

  it('fails a call that is too early, there and in verify', () => {
    const { b } = ordered();
    const message = 'Wrong order: Service.close() must come after Service.send, which has not been called.';
    expect(failed(() => b.service.close())).toBe(message);
    expect(failed(() => b.s.verify())).toBe(message);
  });

  it('fails a call that is too late, unless the other spy has gone', () => {
    for (const isGone of [false, true]) {
      const { a, b } = ordered();
      a.service.send(1);
      b.service.close();
      if (isGone) {
        b.s.restore();
        expect(a.service.send(2)).toBe('real');
      } else expect(failed(() => a.service.send(2))).toContain('Service.send(2) must come before Service.close()');
    }
  });

  it('skips an optional step, but not those before it', () => {
    const { service, s } = setUp();
    const optional = s.on('send').with(2).atMost(1).after(s.on('send').with(1));
    s.on('close').after(optional);
    expect(failed(() => service.close())).toContain('must come after Service.send with (1)');

    const other = setUp();
    other.s.on('close').after(other.s.on('send').atMost(1));
    expect(other.service.close()).toBe('closed');
  });

  it('refuses a cycle, and what is no interaction', () => {
    const { s } = setUp();
    const first = s.on('send');
    const third = s.on('close').after(s.on('load').after(first));
    expect(failure('ERR_ASPECT', () => first.after(third))).toContain('after itself');
    expect(failure('ERR_ASPECT', () => first.after(s as never))).toContain('needs an interaction');
  });
});

describe('a strict spy', () => {
  it('fails any other call, there and in verify', () => {
    const { service, s } = setUp();
    s.strict().on('close');
    s.on('send').with('Foo');
    expect(service.send('Foo')).toBe('real');
    const message = [
      "Unexpected call of Service.send('Fo'): the spy is strict, and no interaction matches.",
      '  Its interactions, the most similar first:',
      "    Service.send with ('Foo')",
      "      args[0]: expected 'Foo', got 'Fo'",
      '    Service.close',
    ].join('\n');

    expect(failed(() => service.send('Fo'))).toBe(message);
    expect(failed(() => s.verify())).toBe(message);
    expect(service.sent).toEqual([['Foo']]);
  });

  it('fails a method that no interaction names', () => {
    const { service, s } = setUp();
    s.strict();
    expect(failed(() => service.close())).toContain('Unexpected call of Service.close()');
  });
});
