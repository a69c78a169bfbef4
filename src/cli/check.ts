import { dirname, join, resolve } from 'node:path';
import { CommandError } from './command-error.js';
import { resolveInputs, type SharedOptions } from './inputs.js';
import { runInspection } from './inspection.js';
import { DamagedLock, lockFindings, lockOf, placesOf, printLock, readLock } from './lock.js';
import { toGitHub, toSarif } from './output/annotations.js';
import { toJsonReport } from './output/json.js';
import { printFindings, printNotes, summaryOf } from './output/text.js';
import { Terminal } from './output/terminal.js';
import { findUp, relativePath } from './paths.js';
import { writeWhole } from './write-file.js';

export const FORMATS = ['text', 'json', 'github', 'sarif'] as const;

export interface CheckOptions extends SharedOptions {
  readonly format?: (typeof FORMATS)[number];
  readonly update?: boolean;
  readonly lock?: string;
}

/** Returns the exit code. */
export async function check(patterns: readonly string[], options: CheckOptions): Promise<number> {
  const inputs = await resolveInputs(patterns, options);
  const beside = inputs.config ?? findUp(['package.json'], process.cwd());
  const path = resolve(options.lock ?? join(beside === undefined ? '.' : dirname(beside), 'heddle.lock'));
  const name = relativePath(path);
  const locked = await readLock(path).catch((error: unknown) => {
    if (options.update && error instanceof DamagedLock) return undefined;
    throw error;
  });
  if (!locked && options.lock !== undefined && !options.update) {
    throw new CommandError(`There is no lock at ${name}. Check the path, or write it with --update.`);
  }

  const report = await runInspection({ ...inputs, why: undefined, pointcut: undefined }, options.timeout);
  const present = lockOf(report, dirname(path));
  const format = options.json ? 'json' : (options.format ?? 'text');
  const annotate = format === 'github' ? toGitHub : format === 'sarif' ? toSarif : undefined;
  // A pull request that changes a member's advice leaves the lock as it is, so there the finding goes on the class.
  const places = annotate && placesOf(report, dirname(path));
  const changes = locked ? lockFindings(locked, present, path, places) : [];
  if (options.update) await writeWhole(path, printLock(present));
  const findings = [...report.findings, ...(options.update ? [] : changes)];

  const terminal = new Terminal(process.stdout);
  if (format === 'json') process.stdout.write(toJsonReport({ findings, notes: report.notes }));
  else if (annotate) process.stdout.write(annotate(findings, report.notes, inputs.config ?? inputs.modules[0]!));
  else {
    printFindings(terminal, [...report.findings, ...changes]);
    printNotes(terminal, report.notes);
    const verdict = findings.length === 1 ? '1 finding.' : `${findings.length || 'No'} findings.`;
    terminal.line([verdict, findings.length > 0 ? 'red' : 'green'], ` ${summaryOf(report)}`);
    if (options.update) terminal.line(`Wrote ${name}.`);
    else if (changes.length > 0) terminal.line(`If the change is meant, record it in ${name} with --update.`);
    else terminal.line(locked ? `It agrees with ${name}.` : `There is no ${name}. Write one with --update.`);
  }
  return findings.length > 0 ? 1 : 0;
}
