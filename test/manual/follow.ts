/** Follows a page's blocks in a folder, as a reader would. docs/contributing.md says what each kind of block means. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, vi } from 'vitest';
import { freePort, HOST } from '../support/free-port.js';
import { run } from '../support/project.js';
import type { Block } from './pages.js';

/** A reader's shell has nothing of this test run's: not npm's variables, Vitest's, or this project's tools on its path. */
const shellEnv = {
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) =>
      /^(npm_(?!config_(registry|cache)$)|VITEST|NODE_ENV)/.test(name) ? [[name, undefined]] : [],
    ),
  ),
  PATH: process.env
    .PATH!.split(':')
    .filter((folder) => !folder.endsWith('node_modules/.bin'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
};

function applyDiff(file: string, diff: string): void {
  const lines = diff.trimEnd().split('\n');
  const without = (sign: string) =>
    lines.flatMap((line) => (line.startsWith(sign) ? [] : [`${line.slice(1)}\n`])).join('');
  const parts = readFileSync(file, 'utf8').split(without('+'));
  expect(parts, `${file} should have these lines once:\n${without('+')}`).toHaveLength(2);
  writeFileSync(file, parts.join(without('-')));
}

function edit(dir: string, { language, code }: Block): void {
  const [heading, path] =
    /^(?:\/\/|#) (\S+\.\w+)\n/.exec(code) ?? expect.unreachable(`No path on the first line of:\n${code}`);
  const file = join(dir, path!);
  if (language === 'diff') return applyDiff(file, code.slice(heading.length));
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, code);
}

/** Resolves, once the server listens, to a function that stops it. */
async function serve(command: string, cwd: string, env: NodeJS.ProcessEnv): Promise<() => void> {
  const server = spawn('bash', ['-c', command], { cwd, env: { ...process.env, ...env }, detached: true });
  let output = '';
  for (const stream of [server.stdout, server.stderr]) stream.on('data', (chunk) => (output += chunk));
  const stop = () => void (server.exitCode === null && process.kill(-server.pid!));
  const isSettled = async () => {
    if (server.exitCode !== null) return;
    const socket = connect(Number(env.PORT), HOST);
    await once(socket, 'connect');
    socket.destroy();
  };
  await vi.waitFor(isSettled, { timeout: 120_000, interval: 200 }).catch((error) => (stop(), Promise.reject(error)));
  expect(server.exitCode, output).toBeNull();
  return stop;
}

/** In the output that a page shows, `…` stands for any text within a line. */
function expectOutput(output: string, shown: string): void {
  const pattern = shown
    .trim()
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    .replaceAll('…', '.*');
  if (!new RegExp(`^${pattern}$`).test(output.trim())) expect.soft(output.trim()).toBe(shown.trim());
}

export async function follow(blocks: Block[], dir: string, variables: Record<string, string> = {}): Promise<void> {
  const env = { ...shellEnv, ...variables, PORT: String(await freePort()) };
  const servers: (() => void)[] = [];
  let output = '';
  try {
    for (const block of blocks) {
      if (block.language === 'text') expectOutput(output, block.code);
      else if (block.language !== 'sh') edit(dir, block);
      else {
        output = '';
        for (const line of block.code.trim().split('\n')) {
          const command = line.replace(`${HOST}:3000`, `${HOST}:${env.PORT}`);
          if (command.endsWith('# leave it running')) servers.push(await serve(command, dir, env));
          else {
            const { status, stdout } = await run('bash', ['-c', `exec 2>&1; ${command}`], dir, env);
            expect(status, `${command}\n${stdout}`).toBe(command.endsWith('# fails') ? 1 : 0);
            output += stripVTControlCharacters(stdout);
          }
        }
      }
    }
  } finally {
    for (const stop of servers) stop();
  }
}
