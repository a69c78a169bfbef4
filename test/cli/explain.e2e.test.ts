import { describe, expect, it } from 'vitest';
import { run } from '../support/project.js';
import { application, bin } from './support.js';

const FILES = {
  'heddle.config.yaml': "pointcuts: { writes: 'upsert*' }",
  'app.js': `import { around, before, weave } from 'heddle';
export class FizzResource {
  getFizz() {}
  upsert() {}
  get sizeFizz() { return 1; }
  laterFizz = () => {};
}
const authorize = before('*Resource.*Fizz* && !static(*)', function authorize() {});
const time = around('get*', function time(jp) { return jp.proceed(); }, { order: -5 });
weave(FizzResource, authorize, time);
console.log('loaded');`,
};

it('lists each member with its advice from the outside in, and keeps what modules print out of that', async () => {
  expect(await application(FILES).heddle(['explain', 'app.js'])).toEqual({
    status: 0,
    stderr: 'loaded\n',
    stdout: `FizzResource  app.js:2
  getFizz
    1. around time  get*, order -5  app.js:9
    2. before authorize  *Resource.*Fizz* && !static(*)  app.js:8
  laterFizz
    does not run: before authorize  *Resource.*Fizz* && !static(*)  app.js:8
      A field exists only on instances. Weave FizzResource with { deep: true }, or make it a method.
  get sizeFizz  no advice
  upsert  no advice

1 of 4 members advised.
`,
  });
});

describe('--why', () => {
  it('shows which part of each pointcut held or failed', async () => {
    const { stdout } = await application(FILES).heddle(['explain', 'app.js', '--why', 'FizzResource.upsert']);
    expect(stdout).toBe(`FizzResource.upsert
  before authorize does not select it  app.js:8
    fails   *Resource.*Fizz* && !static(*)
    fails     *Resource.*Fizz*
    holds       class *Resource
    fails       name *Fizz*
    holds     !static(*)
    fails       static(*)
    holds         *
  around time does not select it  app.js:9
    fails   get*
`);
  });

  it('says when a pointcut holds, but does not ask for that kind of member', async () => {
    const words = ['explain', 'app.js', '--why', 'FizzResource.sizeFizz', '--pointcut', 'size*'];
    expect((await application(FILES).json(words)).why).toMatchObject([
      {
        member: 'get FizzResource.sizeFizz',
        pointcuts: [
          { outcome: 'not selected', verdict: { result: 'holds' }, reason: expect.stringContaining('get(sizeFizz)') },
        ],
      },
    ]);
  });

  it('offers the nearest members for one that does not exist', async () => {
    const outcome = await application(FILES).heddle(['explain', 'app.js', '--why', 'FizzResource.upsertFizz']);
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringMatching(/Try .*FizzResource\.upsert\b/) });
  });
});

describe('--pointcut', () => {
  it("lists what an expression selects, with the config's names", async () => {
    const { stdout } = await application(FILES).heddle(['explain', 'app.js', '--pointcut', 'writes() || new(Fizz*)']);
    expect(stdout).toBe(
      'FizzResource  app.js:2\n  constructor  no advice\n  upsert  no advice\n\nwrites() || new(Fizz*) selects 2 members.\n',
    );
  });

  it('is refused before any module runs, if it is malformed', async () => {
    const { status, stderr } = await application(FILES).heddle(['explain', 'app.js', '--pointcut', 'get*|set*']);
    expect(status).toBe(2);
    expect(stderr).toMatch(/ERR_POINTCUT_SYNTAX[^]*\^[^]*\|\|/);
    expect(stderr).not.toContain('loaded');
  });
});

describe('the terminal', () => {
  const ESCAPE = '\u001b';

  it('gets no control character from a name, and neither does the lock', async () => {
    const app = application({
      'app.js': String.raw`import { before, weave } from 'heddle';
        class Odd { '\x1b[2Jwipe\nline\u202e'() {} }
        weave(Odd, before('/wipe/', () => {}, { name: '\x9b31m' }));`,
    });
    const [{ stdout }] = await Promise.all([app.heddle(['explain', '.']), app.heddle(['check', '.', '--update'])]);
    expect(stdout).toContain(String.raw`\u001b[2Jwipe\u000aline\u202e`);
    expect(stdout + app.read('heddle.lock')).toMatch(/^[ -~\n]+$/);
    expect(JSON.parse(app.read('heddle.lock')).members).toEqual({ 'Odd.\x1b[2Jwipe\nline\u202e': ['before \x9b31m'] });
  });

  // util-linux's script gives the command a real terminal.
  it.runIf(process.platform === 'linux')('has colour, unless NO_COLOR is set', async () => {
    const { dir } = application(FILES);
    const line = `'${process.execPath}' '${bin()}' explain app.js`;
    const [coloured, plain] = await Promise.all(
      ['', '1'].map((NO_COLOR) => run('script', ['-qec', line, '/dev/null'], dir, { NO_COLOR, TERM: 'xterm' })),
    );
    expect(coloured!.stdout).toContain(`${ESCAPE}[1mFizzResource`);
    expect(plain!.stdout).toContain('FizzResource');
    expect(plain!.stdout).not.toContain(ESCAPE);
  });
});
