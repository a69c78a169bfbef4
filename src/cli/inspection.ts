/** Has the modules imported in another process, where they cannot print into the report, end the command, or hold it up. */

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withoutRegister } from '../register/preloads.js';
import { ownProgram } from '../transform/own-package.js';
import { CommandError } from './command-error.js';
import type { Answer, Report, Request } from './report.js';

const ENTRY = fileURLToPath(ownProgram('cli-process'));
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
const HAS_GROUPS = process.platform !== 'win32';

export async function runInspection(request: Request, timeoutSeconds: number): Promise<Report> {
  // Their module hooks do not show every class, so a check there could pass wrongly.
  if (process.versions.bun ?? process.versions.deno) {
    throw new CommandError('The command cannot see every class on Bun or Deno. Run it with Node.');
  }
  const folder = await mkdtemp(join(tmpdir(), 'heddle-'));
  try {
    await writeFile(join(folder, 'request.json'), JSON.stringify(request));
    const ending = await runProcess(folder, timeoutSeconds);
    const text = await readFile(join(folder, 'answer.json'), 'utf8').catch(() => {
      throw new CommandError(`The process that imports the modules ended with ${ending}, and gave no report.`);
    });
    const answer = JSON.parse(text) as Answer;
    if ('failure' in answer) throw new CommandError(answer.failure);
    return answer.report;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function runProcess(folder: string, timeoutSeconds: number): Promise<string> {
  const child = spawn(process.execPath, [ENTRY, folder], {
    stdio: ['ignore', process.stderr, process.stderr],
    detached: HAS_GROUPS,
    // That process applies the transform itself, after its own hooks, which would undo an earlier one.
    env: { ...process.env, NODE_OPTIONS: withoutRegister(process.env.NODE_OPTIONS) },
  });
  let stopped: string | undefined;
  const stop = (why: string): void => {
    stopped = why;
    child.kill('SIGKILL');
  };
  const timer = setTimeout(
    stop,
    timeoutSeconds * 1000,
    `The modules were still loading after ${timeoutSeconds} s. Name ones that finish, or raise --timeout.`,
  );
  const onSignal = (signal: string): void => stop(`Stopped by ${signal}.`);
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    const [code, signal] = (await once(child, 'exit')) as [number | null, string | null];
    if (stopped !== undefined) throw new CommandError(stopped);
    return signal ?? `code ${code}`;
  } finally {
    endGroup(child);
    clearTimeout(timer);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}

/** A process that a module has started holds the command's stderr, and whatever reads that would wait for it. */
function endGroup({ pid }: ChildProcess): void {
  try {
    if (HAS_GROUPS && pid !== undefined) process.kill(-pid, 'SIGKILL');
  } catch {
    // None is left.
  }
}
