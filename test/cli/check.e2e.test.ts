import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { run } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';
import { application, bin, headlines } from './support.js';

describe('findings', () => {
  it('are raised for advice that matches nothing, cannot be awaited, or is not woven, and for broken rules', async () => {
    const app = application({
      'heddle.config.yaml': [
        "pointcuts: { writes: '*Resource.upsert*' }",
        'aspects:',
        "  - { use: authorize, pointcut: 'writes()' }",
        "  - { use: ./aspects.js#audit, pointcut: 'nowhere*' }",
        "  - { use: ./absent.js, pointcut: '*', enabled: false }",
        'rules:',
        "  - { pointcut: 'FizzResource.*Fizz', advisedBy: authorize }",
        "  - { pointcut: 'unsafe*', forbidden: true }",
        "  - { pointcut: 'never*', forbidden: true }",
        "  - { pointcut: 'Renamed.*', advisedBy: authorize }",
      ].join('\n'),
      'aspects.js': `import { before } from 'heddle';
        export const authorize = before(() => {}, { name: 'Authorization' });
        export const audit = before(function audit() {});`,
      'app.js': `import { after, before, introduce, weave, weaver } from 'heddle';
        import { loadConfig } from 'heddle/config';
        import { ASPECT, weaveContainer } from 'heddle/tsyringe';
        import { container } from 'tsyringe';
        import { authorize } from './aspects.js';
        class BaseResource { upsertBase() {} }
        class FizzResource extends BaseResource { upsertFizz() {} deleteFizz() {} unsafeDrop() {} static upsertAll() {} }
        class ForgottenResource { upsertBuzz() {} }
        class Report { print() {} async send() {} }
        class Slow { wait() {} }
        export const app = container.createChildContainer();
        app.register('fizz', { useClass: FizzResource }).register('slow', { useClass: Slow });
        app.register('broken', { useFactory() { throw new Error('no database'); } });
        const config = await loadConfig(undefined, { aspects: { authorize } });
        weaveContainer(app, config, before('wait', async function delay() {}));
        export const other = container.createChildContainer().register(ASPECT, { useValue: before('*', () => {}) });
        weave(Report, after('{print,send}', async function flush() {}), before('print && cflow(gone)', function nested() {}));
        weaver.use(before('typo*', function mistyped() {}), introduce('Nobody', { extra() {} }));
        export const mixin = (Base) => class Mixed extends Base {};`,
    });
    const { status, findings, notes } = await app.json(['check', 'app.js']);
    expect(status).toBe(1);
    expect(headlines(findings)).toEqual([
      'async: Slow throws ERR_ASYNC_ADVICE when it is resolved.',
      'async: flush is async, but Report.print is not known to be asynchronous.',
      'rule: FizzResource.deleteFizz must be advised by authorize, but has no advice in the container app.',
      'rule: FizzResource.unsafeDrop is forbidden.',
      'rule: The rule for authorize selects nothing.',
      'unmatched: audit matches nothing.',
      'unmatched: introduce(extra) matches no woven class.',
      'unmatched: mistyped matches nothing.',
      'unmatched: nested depends on the control flow of gone, which matches nothing.',
      'unreached: Authorization selects static FizzResource.upsertAll, but does not run there.',
      'unwoven: Authorization selects ForgottenResource.upsertBuzz, but does not run there.',
      'unwoven: The container other has aspects registered under ASPECT, but is not woven.',
    ]);
    expect(findings.find(({ message }) => message.startsWith('audit'))!.at).toBe('heddle.config.yaml:4');
    expect(notes).toEqual([
      expect.stringMatching(/Mixed at app.js:19/),
      expect.stringMatching(/"broken".*no database/),
    ]);
  });

  it('include a config that the application never applies', async () => {
    const app = application({
      'settings/aop.json': '{ "aspects": [{ "use": "retry", "pointcut": "*Client.fetch*" }] }',
      'app.js': 'export class ApiClient { async fetchAll() {} }',
    });
    const { status, stdout } = await app.heddle(['check', 'app.js', '--config', 'settings/aop.json']);
    expect(status).toBe(1);
    expect(stdout).toContain('app.js:1: unwoven: retry selects ApiClient.fetchAll, but does not run there.');
    expect(stdout).toContain('pointcut: *Client.fetch* (settings/aop.json:1)');
  });

  it('leave out async advice on a method that its design:returntype shows to be asynchronous', async () => {
    const app = application({
      'tsconfig.json': tsconfig('legacy'),
      'app.ts': `import { annotation, before, Weave } from 'heddle';
        const Slow = annotation('Slow');
        @Weave(before('@Slow', async () => {}))
        class Client { @Slow() fetch(): Promise<void> { return Promise.resolve(); } }`,
    });
    expect(await app.json(['check', 'app.ts'])).toMatchObject({ status: 0, findings: [] });
  });
});

describe('heddle.lock', () => {
  const source = (methods: string, aspects = 'authorize, log') => `import { before, weave } from 'heddle';
    const authorize = before('*Fizz*', function authorize() {});
    const log = before('get*', function log() {});
    class FizzResource { ${methods} }
    weave(FizzResource, ${aspects});`;
  const LOCK = `{
  "version": 1,
  "members": {
    "FizzResource.getFizz": [
      "before authorize",
      "before log"
    ],
    "FizzResource.upsertFizz": [
      "before authorize"
    ]
  }
}
`;
  const ORIGINAL = source('upsertFizz() {} getFizz() {} idle() {}');

  it('is written sorted, in one piece, and beside package.json from any folder', async () => {
    const app = application({ 'src/app.js': ORIGINAL, 'heddle.lock': '<<<<<<< ours\n' });
    const before = statSync(join(app.dir, 'heddle.lock')).ino;
    const outcome = await run(process.execPath, [bin(), 'check', '.', '--update'], join(app.dir, 'src'));
    expect(outcome).toMatchObject({ status: 0, stderr: '' });
    expect(app.read('heddle.lock')).toBe(LOCK);
    expect(statSync(join(app.dir, 'heddle.lock')).ino).not.toBe(before);
    expect(readdirSync(app.dir).sort()).toEqual(['heddle.lock', 'package.json', 'src']);
  });

  it('is read with CRLF and a BOM, and holds through a move and a new unadvised member', async () => {
    const app = application({
      'moved/elsewhere.js': source('getFizz() {} added() {} upsertFizz() {}'),
      'heddle.lock': `\uFEFF${LOCK.replaceAll('\n', '\r\n')}`,
    });
    const { status, stdout } = await app.heddle(['check', '**/*.js']);
    expect(stdout).toBe('No findings. 2 of 3 members advised.\nIt agrees with heddle.lock.\n');
    expect(status).toBe(0);
  });

  it('fails on a rename, on new advice and on another order, and shows the difference', async () => {
    const app = application({
      'app.js': source('upsert() {} getFizz() {} getName() {}', 'log, authorize'),
      'heddle.lock': LOCK,
    });
    const { status, stdout } = await app.heddle(['check', 'app.js']);
    expect(status).toBe(1);
    expect(stdout).toContain('FizzResource.upsertFizz lost advice.\n  - before authorize\n');
    expect(stdout).toContain('FizzResource.getName gained advice.\n  + before log\n');
    expect(stdout).toContain('FizzResource.getFizz has its advice in another order.');
    expect(app.read('heddle.lock')).toBe(LOCK);
  });

  it('tells apart classes of one name by their files', async () => {
    const app = application({ 'a/app.js': ORIGINAL, 'b/app.js': 'class FizzResource { upsertFizz() {} }' });
    await app.heddle(['check', 'a', 'b', '--update', '--lock', 'a/own.lock']);
    expect(Object.keys(JSON.parse(app.read('a/own.lock')).members)).toEqual([
      'FizzResource.getFizz',
      'FizzResource.upsertFizz in app.js',
    ]);
  });

  it.each([
    ['a newer version, even to update it', '{ "version": 7 }', ['--update'], 'has version 7'],
    ['a merge conflict', `<<<<<<< ours\n${LOCK}`, [], 'it has a merge conflict'],
    ['an empty file', '', [], 'is damaged'],
    ['advice that is no list', '{ "version": 1, "members": { "A.b": 1 } }', [], 'the advice of A.b'],
    ['a module that does not load', LOCK, ['broken.js', '--update'], 'broken.js does not load'],
  ])('is left as it is on %s', async (_, lock, words, message) => {
    const app = application({ 'app.js': ORIGINAL, 'broken.js': 'throw new Error("no");', 'heddle.lock': lock });
    const outcome = await app.heddle(['check', 'app.js', ...words]);
    expect(outcome).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
    expect(app.read('heddle.lock')).toBe(lock);
  });
});

it('passes the HTTP sample, until upsertFizz is renamed', async () => {
  const app = application({ 'tsconfig.json': tsconfig('legacy') }, ['valibot']);
  app.copy('samples/http', 'http');
  expect(await app.heddle(['check', 'http/container.ts', '--update'])).toMatchObject({ status: 0, stderr: '' });
  expect(JSON.parse(app.read('http/heddle.lock')).members['FizzResource.upsertFizz']).toContain(
    'before Authorization.checkWrite',
  );
  app.write(
    'http/services.ts',
    app.read('http/services.ts').replace('async upsertFizz', 'async upsertAll() {} async save'),
  );
  const { status, findings } = await app.json(['check', 'http/container.ts']);
  expect(status).toBe(1);
  expect(headlines(findings)).toContain('lock: FizzResource.upsertFizz lost advice.');
});
