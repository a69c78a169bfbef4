import { After, AfterReturning, AfterThrowing, Around, Aspect, Before, Weave } from 'heddle';
import { describe, expect, it } from 'vitest';

function subject(aspect: object, body: () => unknown): any {
  @Weave({ aspects: aspect, deep: true })
  class Subject {
    data = 1;
    accessor auto = 1;
    arrow = () => body();
    constructor(runs = false) {
      if (runs) body();
    }
    method() {
      return body();
    }
    static shared() {
      return body();
    }
    async later() {
      return body();
    }
    *steps() {
      yield body();
    }
    async *stream() {
      yield body();
    }
    get value() {
      return body();
    }
    set value(_) {
      body();
    }
  }
  return Subject;
}

async function drain(iterable: AsyncIterable<unknown>) {
  for await (const _ of iterable);
}

/** A pointcut, the kind that it gives, a use of it, and whether that runs the body, always throws, or does neither. */
const MEMBERS: [string, string, (Subject: any) => unknown, ('body' | 'throws')?][] = [
  ['method', 'method', (Subject) => new Subject().method(), 'body'],
  ['shared', 'method', (Subject) => Subject.shared(), 'body'],
  ['later', 'method', (Subject) => new Subject().later(), 'body'],
  ['steps', 'method', (Subject) => [...new Subject().steps()], 'body'],
  ['stream', 'method', (Subject) => drain(new Subject().stream()), 'body'],
  ['arrow', 'method', (Subject) => new Subject().arrow(), 'body'],
  ['get(value)', 'get', (Subject) => new Subject().value, 'body'],
  ['set(value)', 'set', (Subject) => (new Subject().value = 2), 'body'],
  ['get(auto)', 'get', (Subject) => new Subject().auto],
  ['set(auto)', 'set', (Subject) => (new Subject().auto = 2)],
  ['get(data)', 'get', (Subject) => new Subject().data],
  ['set(data)', 'set', (Subject) => (new Subject().data = 2)],
  ['new(Subject)', 'new', (Subject) => new Subject(true), 'body'],
  ['missing(absent)', 'missing', (Subject) => new Subject().absent(), 'throws'],
];

describe.each(MEMBERS)('%s', (pointcut, kind, use, runs) => {
  const outcomes = runs === 'body' ? ['returns', 'throws'] : [runs ?? 'returns'];

  it.each(outcomes)('gets each kind of advice when it %s', async (outcome) => {
    const log: string[] = [];
    @Aspect()
    class Everything {
      @Around(pointcut) around(jp: any) {
        log.push(`around ${jp.kind}`);
        return jp.proceed();
      }
      @Before(pointcut) before() {
        log.push('before');
      }
      @AfterReturning(pointcut) returned() {
        log.push('returns');
      }
      @AfterThrowing(pointcut) threw() {
        log.push('throws');
      }
      @After(pointcut) after() {
        log.push('after');
      }
    }
    const Subject = subject(Everything, () => (outcome === 'throws' ? JSON.parse('{') : 1));
    const seen = await (async () => use(Subject))().then(
      () => 'returns',
      () => 'throws',
    );
    expect([seen, log]).toEqual([outcome, [`around ${kind}`, 'before', outcome, 'after']]);
  });
});
