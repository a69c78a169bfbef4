import { appendFileSync, chmodSync, chownSync, cpSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, it } from 'vitest';
import { app, configFiles, linesOf, REGISTER } from './support.js';

/** The last line says whether the transform had to be loaded, which only a miss does. */
const MAIN = `require('./work.cjs');
  console.log(Object.keys(require.cache).some((file) => file.includes('register-rewrite')) ? 'miss' : 'hit');`;

function cachedApp(files: Record<string, string> = {}) {
  const project = app({
    ...configFiles('function(*) && module(**/src/**)'),
    'node_modules/.keep': '',
    'src/main.cjs': MAIN,
    'src/work.cjs': 'function work() {} work();',
    ...files,
  });
  const folder = join(project.dir, 'node_modules/.cache/heddle');
  return {
    ...project,
    folder,
    entries: () => readdirSync(folder).map((name) => join(folder, name)),
    start: async (env?: Record<string, string>) => linesOf(await project.node([...REGISTER, 'src/main.cjs'], env)),
  };
}

/** Node reads CommonJS on the main thread, where the program can see what was loaded. */
const [MISS, HIT] = [
  ['> work', 'miss'],
  ['> work', 'hit'],
];

describe('the cache of heddle/register', () => {
  it('spares the second start the transform, and follows a changed file', async () => {
    const { start, write, entries } = cachedApp();
    expect([await start(), await start()]).toEqual([MISS, HIT]);
    write('src/work.cjs', 'function play() {} play();');
    expect(await start()).toEqual(['> play', 'miss']);
    expect(entries()).toHaveLength(2);
  });

  it('serves ES modules too', async () => {
    const { node, write, entries } = cachedApp({ 'src/esm.js': 'export function work() {} work();' });
    const start = async () => linesOf(await node([...REGISTER, 'src/esm.js']));
    const inodes = () => entries().map((entry) => statSync(entry).ino);
    expect(await start()).toEqual(['> work']);
    const first = inodes();
    expect([await start(), inodes()]).toEqual([['> work'], first]);
    write('src/esm.js', 'export function play() {} play();');
    expect(await start()).toEqual(['> play']);
  });

  it('follows a changed config', async () => {
    const { start, write } = cachedApp();
    await start();
    write('heddle.config.json', configFiles(undefined)['heddle.config.json']);
    expect(await start()).toEqual(['hit']);
    write('heddle.config.json', configFiles('function(work)')['heddle.config.json']);
    expect(await start()).toEqual(HIT);
    write('heddle.config.json', configFiles(undefined, { include: ['src/main.cjs'] })['heddle.config.json']);
    expect(await start()).toEqual(['hit']);

    // From another folder, the same file has another name.
    const aspects = [{ use: '../aspects.mjs#log', pointcut: 'function(*) && module(work.cjs)' }];
    write('src/heddle.config.json', JSON.stringify({ aspects, weave: { include: ['.'] } }));
    expect(await start({ HEDDLE_CONFIG: 'src/heddle.config.json' })).toEqual(MISS);
  });

  it('follows a changed Heddle of the same version', async () => {
    const { start, dir } = cachedApp();
    const heddle = join(dir, 'node_modules/heddle');
    cpSync(join(inject('consumer'), 'node_modules/heddle'), heddle, { recursive: true });
    expect([await start(), await start()]).toEqual([MISS, HIT]);
    appendFileSync(join(heddle, 'dist/node/register-rewrite.cjs'), '\n');
    expect(await start()).toEqual(MISS);
  });

  it('follows source maps being turned on, and a changed map', async () => {
    const map = (source: string) => JSON.stringify({ version: 3, sources: [source], names: [], mappings: 'AAAA' });
    const { node, write } = cachedApp({
      'src/work.cjs': `function work() {} work(); console.log(/\\w+\\.\\w+(?=:1:)/.exec(new Error().stack)[0]);\n//# sourceMappingURL=work.map`,
      'src/work.map': map('first.ts'),
    });
    const placeWith = async (...flags: string[]) => linesOf(await node([...flags, ...REGISTER, 'src/work.cjs']))[1];
    expect([await placeWith(), await placeWith('--enable-source-maps')]).toEqual(['work.cjs', 'first.ts']);
    write('src/work.map', map('second.ts'));
    expect(await placeWith('--enable-source-maps')).toBe('second.ts');
  });

  it('replaces entries that are cut short or altered', async () => {
    const { start, entries } = cachedApp();
    await start();
    for (const damage of [(text: string) => text.slice(0, -9), (text: string) => `${text};throw 1`, () => '']) {
      for (const entry of entries()) writeFileSync(entry, damage(readFileSync(entry, 'utf8')));
      expect(await start()).toEqual(MISS);
    }
    expect(await start()).toEqual(HIT);
  });

  it('is filled by several processes at once', async () => {
    const { start, entries } = cachedApp();
    const outputs = await Promise.all([start(), start(), start(), start()]);
    expect(outputs.map(([line]) => line)).toEqual(Array(4).fill('> work'));
    expect([await start(), entries().length]).toEqual([HIT, 2]);
  });

  it('is done without where its folder or an entry cannot be written', async () => {
    expect(await cachedApp({ 'node_modules/.cache': 'a file' }).start()).toEqual(MISS);
    const { start, entries } = cachedApp();
    await start();
    for (const entry of entries()) {
      rmSync(entry);
      mkdirSync(entry);
    }
    expect([await start(), entries().length]).toEqual([MISS, 2]);
  });

  it.skipIf(!process.geteuid)('is private, and is not read where another user could have written', async () => {
    const { start, folder, entries, dir } = cachedApp();
    await start();
    expect([folder, ...entries()].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600, 0o600]);
    for (const entry of entries()) chmodSync(entry, 0o666);
    expect(await start()).toEqual(MISS);
    symlinkSync(folder, join(dir, 'link'));
    expect(await start({ HEDDLE_CACHE: 'link' })).toEqual(MISS);
    chmodSync(folder, 0o770);
    expect(await start()).toEqual(MISS);
    chmodSync(folder, 0o700);
    expect(await start()).toEqual(HIT);
    if (process.geteuid!() !== 0) return;
    chownSync(folder, 1, 1);
    expect(await start()).toEqual(MISS);
  });

  it('is turned off or moved by HEDDLE_CACHE', async () => {
    const { start, folder, dir } = cachedApp();
    expect(await start({ HEDDLE_CACHE: 'off' })).toEqual(MISS);
    expect([await start({ HEDDLE_CACHE: 'a/b' }), await start({ HEDDLE_CACHE: 'a/b' })]).toEqual([MISS, HIT]);
    expect([folder, join(dir, 'off')].filter(existsSync)).toEqual([]);
  });
});
