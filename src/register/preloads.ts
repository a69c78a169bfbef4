/** Reads and rewrites the flags by which Node loads modules before the program. */

import { fileURLToPath } from 'node:url';
import { ownProgram } from '../transform/own-package.js';

const PRELOAD = /(?<=^|\s)(--import|--require|-r)[= ]+("[^"]*"|\S+)/g;
const REGISTER = /heddle[\\/]register$|[\\/]dist[\\/]+node[\\/]+register\.[cm]js$/;
const BY_NAME = /^(--import=|--require=)?heddle\/register$/;

/** The modules that these flags and the value of `NODE_OPTIONS` name. */
export function preloadsOf(flags: readonly string[], nodeOptions = ''): string[] {
  const given = flags.flatMap((flag, at) =>
    /^(--import|--require|-r)$/.test(flag)
      ? (flags[at + 1] ?? [])
      : (/^--(?:import|require)=(.*)/.exec(flag)?.[1] ?? []),
  );
  return [...given, ...[...nodeOptions.matchAll(PRELOAD)].map((match) => unquoted(match[2]!))];
}

export function isRegister(preload: string): boolean {
  return REGISTER.test(preload);
}

export function withoutRegister(nodeOptions: string | undefined): string | undefined {
  return nodeOptions?.replace(PRELOAD, (whole, _, name: string) => (isRegister(unquoted(name)) ? '' : whole));
}

/** Node looks for a preload from the working folder, so a child in another one needs Heddle's by its path. */
export function pinRegister(): void {
  const { execArgv, env } = process;
  execArgv.forEach((flag, at) => {
    const [isNamed, joined = ''] = BY_NAME.exec(flag) ?? [];
    if (isNamed) execArgv[at] = joined + pathFor(joined || execArgv[at - 1]!);
  });
  if (!env.NODE_OPTIONS) return;
  env.NODE_OPTIONS = env.NODE_OPTIONS.replace(PRELOAD, (whole, flag: string, name: string) =>
    BY_NAME.test(unquoted(name)) ? `${flag} ${JSON.stringify(pathFor(flag))}` : whole,
  );
}

function pathFor(flag: string): string {
  const url = ownProgram('register');
  return flag.startsWith('--import') ? url.href.replace(/cjs$/, 'mjs') : fileURLToPath(url);
}

function unquoted(text: string): string {
  return text.replace(/^"(.*)"$/, '$1');
}
