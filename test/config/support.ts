import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { before, explain, weave } from 'heddle';
import { loadConfig } from 'heddle/config';
import { expect, onTestFinished } from 'vitest';

/** Writes the files to a new folder, and returns the path of the first. */
export function write(files: Record<string, string | Buffer>): string {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'heddle-config-')));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return join(dir, Object.keys(files)[0]!);
}

export const aspects = { note: before(() => {}) };
export const load = (content: string | Buffer, name = 'heddle.config.yaml', given: Record<string, unknown> = aspects) =>
  loadConfig(write({ [name]: content }), { aspects: given });

/** The faults that loading must fail with, each as `line: text`. */
export async function faultsOf(loading: Promise<unknown>): Promise<string[]> {
  const error = await loading.then(
    () => 'no error',
    (thrown) => thrown,
  );
  expect(error).toMatchObject({ code: 'ERR_CONFIG' });
  return error.message.split(/\n.*heddle\.config\.\w+:(?=\d+: )/i).slice(1);
}

/** The names of the methods that the aspects select. */
export function selection(...given: object[]): string[] {
  const target = { getFizz() {}, upsertFizz() {}, größe() {}, other() {} };
  return explain(weave(target, ...given).target).map(({ signature }) => signature.replace('Object.', ''));
}
