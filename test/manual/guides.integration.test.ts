import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { startPostgres } from '../aspects/servers.js';
import { follow } from './follow.js';
import { blocksOf, read, recipes, TUTORIAL } from './pages.js';

const setUp = blocksOf(TUTORIAL).filter(({ section }) => section === 'Set up');
const TO_ESM = 'npm pkg set type=module';

let parent: string;
let postgres: Awaited<ReturnType<typeof startPostgres>>;

beforeAll(async () => {
  parent = mkdtempSync(join(tmpdir(), 'heddle-reader-'));
  copyFileSync(inject('tarball'), join(parent, basename(inject('tarball'))));
  postgres = await startPostgres();
});

afterAll(async () => {
  rmSync(parent, { recursive: true });
  await postgres?.remove();
});

describe.each(['CommonJS', 'ESM'])('followed word for word, in an empty folder, as %s', (system) => {
  it.each([TUTORIAL, ...recipes])('%s does what it says', async (page) => {
    const dir = join(parent, `${basename(page, '.md')}-${system.toLowerCase()}`);
    mkdirSync(dir);
    expect(read(TUTORIAL)).toContain(`\`${TO_ESM}\``);
    const choice = system === 'ESM' ? [{ language: 'sh', code: TO_ESM, section: 'Set up' }] : [];
    const steps = blocksOf(page).filter(({ section }) => section !== 'Set up');
    const { user, host, port, database } = postgres.connection;
    await follow([...setUp, ...choice, ...steps], dir, {
      DATABASE_URL: `postgres://${user}@${host}:${port}/${database}`,
    });
  });
});
