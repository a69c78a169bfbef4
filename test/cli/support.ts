import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { labelOf, type Finding, type Report } from '../../src/cli/report.js';
import { project, run } from '../support/project.js';

/** The file that the packed package declares as its command. */
export function bin(): string {
  const installed = join(inject('consumer'), 'node_modules/heddle');
  return join(installed, JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8')).bin.heddle);
}

export function application(...args: Parameters<typeof project>) {
  const app = project(...args);
  const heddle = (words: string[], env?: Record<string, string>, folder = '.') =>
    run(process.execPath, [bin(), ...words], join(app.dir, folder), env);
  const json = async (words: string[], env?: Record<string, string>) => {
    const { status, stdout, stderr } = await heddle([...words, '--json'], env);
    if (status > 1 || !stdout) throw new Error(stderr);
    return { status, stderr, ...(JSON.parse(stdout) as Report) };
  };
  return { ...app, heddle, json, read: (path: string) => readFileSync(join(app.dir, path), 'utf8') };
}

/** The names of each member's advice, outermost first. */
export function adviceByMember({ targets }: Pick<Report, 'targets'>): Record<string, string[]> {
  const members = targets.flatMap((target) => target.members);
  return Object.fromEntries(members.map((member) => [labelOf(member), member.advice.map(({ name }) => name)]));
}

export function headlines(findings: readonly Finding[]): string[] {
  return findings.map(({ kind, message }) => `${kind}: ${message}`).sort();
}
