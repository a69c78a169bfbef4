import { expect } from 'vitest';
import { project, run, tool, type Outcome } from '../support/project.js';

export const REGISTER = ['--import', 'heddle/register'];
export const TSX = ['--import', tool('tsx/dist/loader.mjs')];

export const EVERYTHING = '* || #* || function(*)';

const ASPECTS = `
import { around, before } from 'heddle';
export const log = before((jp) => console.log('>', jp.signature));
export const pass = around((jp) => {
  (globalThis.advised ??= new Set()).add(jp.signature);
  return jp.proceed();
});
globalThis.process?.on('exit', () => globalThis.advised && console.error([...globalThis.advised].sort().join(' ')));
`;

/** The config and the aspects of a project. `log` prints each call, and `pass` lists on stderr at exit what it advised. */
export function configFiles(pointcut: string | undefined, { use = 'log', include = ['src/**'] } = {}) {
  const aspects = pointcut === undefined ? [] : [{ use: `./aspects.mjs#${use}`, pointcut }];
  return { 'aspects.mjs': ASPECTS, 'heddle.config.json': JSON.stringify({ aspects, weave: { include } }) };
}

/** Another Node to run the programs with, such as one from the npm package `node`. */
const otherNode = process.env.HEDDLE_TEST_NODE;

export function app(files: Record<string, string>, packages: string[] = []) {
  const made = project(files, packages);
  if (!otherNode) return made;
  return { ...made, node: (args: string[], env?: Record<string, string>) => run(otherNode, args, made.dir, env) };
}

/** The lines that a program printed, which must have ended well and said nothing on stderr. */
export function linesOf({ status, stdout, stderr }: Outcome): string[] {
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout.trimEnd().split('\n');
}

/** What a program that must fail said on stderr. */
export function complaintOf({ status, stderr }: Outcome): string {
  expect(status).not.toBe(0);
  return stderr;
}
