/** The program in fixtures/program, as a user's project. */

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { project, type Outcome } from '../support/project.js';
import type { Convention, Format, Job } from './compilers.js';

export const conventions: Convention[] = ['legacy', 'standard'];
export const formats: Format[] = ['module', 'commonjs'];

export function program(convention: Convention, format: Format): Job {
  const { dir, copy } = project({ 'package.json': JSON.stringify({ type: format }) });
  copy('test/compatibility/fixtures/program');
  const common = readdirSync(dir).filter((name) => /^[\w-]+\.ts$/.test(name));
  return { dir, files: [`main.${convention}.ts`, ...common], convention, format };
}

/**
 * Every check in the sources must report, so one that a compiler drops or a runtime never reaches is a failure. `gaps`
 * gives the error that a check must end in instead, by its name.
 */
export function expectChecksToPass({ dir, files }: Job, { status, stdout, stderr }: Outcome, gaps = {}): void {
  const sources = files.map((file) => readFileSync(join(dir, file), 'utf8')).join('\n');
  const names = Array.from(sources.matchAll(/^check\((['"])(.+)\1, /gm), (match) => match[2]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(JSON.parse(stdout)).toEqual({ ...Object.fromEntries(names.map((name) => [name, 'passed'])), ...gaps });
}
