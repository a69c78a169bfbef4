/** The process in which the user's modules run. Its folder holds the request, and gets the answer. */

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect as show } from 'node:util';
import { OWN_FOLDERS } from '../../transform/own-package.js';
import { CommandError } from '../command-error.js';
import { relativePath } from '../paths.js';
import type { Answer, Request } from '../report.js';
import { inspect } from './inspect.js';

const [folder] = process.argv.splice(2) as [string];
const exit = process.exit.bind(process);
let importing: string | undefined;

/** It overwrites any answer given before. */
function leave(answer: Answer): void {
  writeFileSync(join(folder, 'answer.json'), JSON.stringify(answer));
}

function finish(answer: Answer): never {
  leave(answer);
  process.removeAllListeners('exit');
  return exit(0);
}

function fail(error: unknown): never {
  const cause = describe(error);
  return finish({ failure: importing === undefined ? cause : `${importing} does not load.\n${cause}` });
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return `It threw ${show(error)}.`;
  const { code, name, message, stack = '' } = error as NodeJS.ErrnoException;
  if (error instanceof CommandError) return message;
  const frames = stack.split('\n').filter((line) => /^\s+at .*:\d+/.test(line) && !line.includes('node:'));
  const outside = frames.filter((line) => !OWN_FOLDERS.some((folder) => line.includes(folder))).slice(0, 5);
  return [`${name}${code ? ` [${code}]` : ''}: ${message}`, ...outside].join('\n');
}

process.on('uncaughtException', fail);
process.once('beforeExit', () =>
  fail(new CommandError('It awaits something that never comes. Name a module that finishes loading.')),
);
process.once('exit', (code) => {
  const fix = 'Name the modules that define and weave the classes, and not one that runs the program.';
  leave({ failure: `${importing ?? 'A module'} ended the process with code ${code} while it was imported. ${fix}` });
});

const request = JSON.parse(readFileSync(join(folder, 'request.json'), 'utf8')) as Request;
inspect(request, (file) => (importing = file && relativePath(file))).then((report) => finish({ report }), fail);
