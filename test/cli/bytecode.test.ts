import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { cachedScript } from '../../src/cli/load/bytecode.js';

let dir: string;
const entries = () => readdirSync(join(dir, 'cache')).map((name) => join(dir, 'cache', name));

/** The script's value, and whether V8 was given bytecode for it. */
function start(source = '6 * 7') {
  const { script, keep } = cachedScript(join(dir, 'script.cjs'), source);
  const value = script.runInThisContext();
  keep();
  return [value, script.cachedDataRejected === false ? 'hit' : 'miss'];
}

const [MISS, HIT] = [
  [42, 'miss'],
  [42, 'hit'],
];

beforeEach(() => {
  dir = mkdtempSync(join(tmpdir(), 'heddle-bytecode-'));
  vi.stubEnv('HEDDLE_CACHE', join(dir, 'cache'));
});

afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(dir, { recursive: true });
});

it('is written once, and follows a source that has changed but not in length', () => {
  expect(start()).toEqual(MISS);
  const { ino } = statSync(entries()[0]!);
  expect([start(), statSync(entries()[0]!).ino]).toEqual([HIT, ino]);
  expect([start('6 * 8'), entries().length]).toEqual([[48, 'miss'], 1]);
});

it.each([
  ['cut short', (entry: Buffer) => entry.subarray(0, -9)],
  ['altered', (entry: Buffer) => entry.fill(7, entry.length - 9)],
  ['empty', () => ''],
])('is replaced if it is %s', (_, damage) => {
  start();
  for (const entry of entries()) writeFileSync(entry, damage(readFileSync(entry)));
  expect([start(), start()]).toEqual([MISS, HIT]);
});

it.skipIf(!process.geteuid)('is private, and is not read where another user could have written', () => {
  start();
  expect(statSync(entries()[0]!).mode & 0o777).toBe(0o600);
  chmodSync(entries()[0]!, 0o666);
  expect(start()).toEqual(MISS);
});

it('is done without where it cannot be written, and leaves no litter', () => {
  start();
  const [entry] = entries();
  rmSync(entry!);
  mkdirSync(entry!);
  expect([start(), entries()]).toEqual([MISS, [entry]]);
});

it('is turned off by HEDDLE_CACHE', () => {
  vi.stubEnv('HEDDLE_CACHE', 'off');
  expect([start(), start()]).toEqual([MISS, MISS]);
});
