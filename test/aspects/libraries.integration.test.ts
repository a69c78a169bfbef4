/** Runs the suites in libraries/, which need packages that are too heavy for the root. */

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run, tool } from '../support/project.js';

const folder = join(import.meta.dirname, 'libraries');
const stamp = join(folder, 'node_modules/.prepared');
const inputs = ['package-lock.json', 'schema.prisma'].map((name) => readFileSync(join(folder, name), 'utf8')).join();

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== inputs) {
  for (const args of [
    ['ci', '--no-audit', '--prefer-offline'],
    ['run', 'generate'],
  ]) {
    const { status, stderr } = await run('npm', args, folder);
    if (status !== 0) throw new Error(`npm ${args.join(' ')} failed in test/aspects/libraries:\n${stderr}`);
  }
  writeFileSync(stamp, inputs);
}

await import('./libraries/adapters.js');
await import('./libraries/others.js');

it("each adapter's client has its library's own types", async () => {
  expect(await run(process.execPath, [tool('typescript/bin/tsc')], folder)).toMatchObject({ status: 0, stdout: '' });
});
