import { describe, expect, it } from 'vitest';
import { application } from './support.js';

describe('explain, on many classes', () => {
  const FILES = {
    'app.js': `import { before, weave } from 'heddle';
import './other.js';
export class Store { read() {} write() {} }
export class Quiet { idle() {} }
weave(Store, before('write', function guard() {}));`,
    'other.js': 'export class Store { write() {} }',
  };
  const explain = async (...options: string[]) =>
    (await application(FILES).heddle(['explain', 'app.js', ...options])).stdout;
  const ADVISED = '  write\n    1. before guard  write  app.js:5\n\n';

  it('folds the classes that have no advice into a count, unless it is given --all', async () => {
    expect(await explain()).toBe(
      `Store  app.js:3\n  read  no advice\n${ADVISED}2 classes have no advice. --all lists them.\n1 of 4 members advised.\n`,
    );
    expect(await explain('--all')).toMatch(/^Quiet {2}app\.js:4\n[^]*^Store {2}other\.js:1\n/m);
  });

  it('lists only the advised members with --advised, in JSON too', async () => {
    expect(await explain('--advised')).toBe(`Store  app.js:3\n${ADVISED}1 of 4 members advised.\n`);
    expect(JSON.parse(await explain('--advised', '--json')).targets).toMatchObject([{ members: [{ name: 'write' }] }]);
  });

  it('names the files of two classes that share a name', async () => {
    expect((await explain('--why', 'Store.write')).match(/^\S.*/gm)).toEqual([
      'Store.write  app.js:3',
      'Store.write  other.js:1',
    ]);
  });
});

it.each([true, false])(
  'explain says which decorator wove a member, with experimentalDecorators %s',
  async (isLegacy) => {
    const app = application({
      'tsconfig.json': JSON.stringify({ compilerOptions: { experimentalDecorators: isLegacy } }),
      'app.ts': `import { Advise, before, Weave } from 'heddle';
import * as aspects from 'heddle/aspects';
const Audited = () => Advise(before(function audit() {}));
@Weave({ aspects: before('save', function guard() {}), deep: true })
abstract class Base {}
export class Orders extends Base {
  @aspects.Retry()
  @Audited() @Advise(before(function last() {}))
  async save() {}
}`,
    });
    const { targets } = await app.json(['explain', 'app.ts']);
    const { advice } = targets.flatMap(({ members }) => members).find(({ name }) => name === 'save')!;
    expect(advice.map(({ decorator }) => decorator)).toEqual([
      { name: '@Weave', at: 'app.ts:4' },
      { name: '@Audited', at: 'app.ts:8' },
      { name: '@Advise', at: 'app.ts:8' },
      { name: '@aspects.Retry', at: 'app.ts:7' },
    ]);
    expect((await app.heddle(['explain', 'app.ts'])).stdout).toContain('before audit  by @Audited at app.ts:8');
  },
);

it('explain shows a field that only holds its function as held', async () => {
  const app = application({
    'app.js': `import { before, weave } from 'heddle';
const fallback = () => {};
export class App { onError = fallback; run() {} }
export const app = new App();
weave(App, before('run', () => {}));`,
  });
  expect((await app.heddle(['explain', 'app.js'])).stdout).toContain('  onError  held, no advice\n  run\n');
  expect((await app.json(['explain', 'app.js'])).targets[0]!.members.map(({ isHeld }) => isHeld)).toEqual([
    true,
    undefined,
  ]);
});

describe('check --format', () => {
  const FILE = 'api/odd, 100%.js';
  const check = (format: string) => {
    const app = application({
      '.git/HEAD': '',
      'api/heddle.lock':
        '{ "version": 1, "members": { "Store.read": ["before guard"], "Gone.away": ["before guard"] } }',
      'api/package.json': '{ "type": "module" }',
      [FILE]: `import { before, weaver } from 'heddle';
export class Store { read() {} }
weaver.use(before('absent', () => {}, { name: '50%\\n::error::[a](b) {0}' }));`,
    });
    return app.heddle(['check', FILE.slice(4), '--format', format], {}, 'api');
  };

  it('github puts each finding on a line of the repository, as text', async () => {
    const { status, stdout } = await check('github');
    expect(status).toBe(1);
    expect(
      stdout
        .trimEnd()
        .split('\n')
        .map((line) => line.split('%0A')[0]),
    ).toEqual([
      '::error file=api/odd%2C 100%25.js,line=3,title=heddle unmatched::50%25\\u000a::error::[a](b) {0} matches nothing.',
      '::error file=api/heddle.lock,line=1,title=heddle lock::Gone.away lost advice.',
      '::error file=api/odd%2C 100%25.js,line=2,title=heddle lock::Store.read lost advice.',
    ]);
  });

  it('sarif does the same', async () => {
    const { status, stdout } = await check('sarif');
    const { version, runs } = JSON.parse(stdout);
    expect([status, version, runs.length, runs[0].results.length]).toEqual([1, '2.1.0', 1, 3]);
    expect(runs[0].tool.driver.rules).toContainEqual(expect.objectContaining({ id: 'unmatched' }));
    expect(runs[0].results[0]).toMatchObject({
      ruleId: 'unmatched',
      level: 'error',
      message: { text: expect.stringContaining('\\[a\\](b) {{0}} matches nothing.\npointcut: absent') },
      locations: [
        { physicalLocation: { artifactLocation: { uri: 'api/odd%2C%20100%25.js' }, region: { startLine: 3 } } },
      ],
    });
  });

  it('refuses any other, and lists the ones that there are', async () => {
    expect(await check('xml')).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('text, json, github, sarif'),
    });
  });
});
