/** Reads the stacks that were taken where advice was declared, and where decorators were written. */

import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { DecoratorOrigin } from '../../advice/index.js';
import { isOwnFile } from '../../transform/own-package.js';
import { relativePath } from '../paths.js';
import type { DecoratorReport } from '../report.js';

const FRAME = /^\s+at (?:.*? \()?(.+?):(\d+):(\d+)\)?$/;
/** Ends at a stack frame's column, which is where the last part of a called name starts. */
const DECORATOR_START = /@(?:[\p{ID_Continue}$]+\.)*$/u;

const decorators = new WeakMap<DecoratorOrigin, DecoratorReport>();

interface Frame {
  readonly text: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** The first frame outside Heddle. Ready-made advice that a config named has none. */
export function placeIn(stack: unknown): string | undefined {
  const frame = framesOf(stack).find(({ text, file }) => !isOwnFile(file) || /^\s+at (\S+\.)?assemble /.test(text));
  return frame && !isOwnFile(frame.file) ? placeOf(frame) : undefined;
}

/** A decorator such as `@Retry` calls `Advise`, so it goes by the name that stands after an `@` in the source. */
export function decoratorOf(origin: DecoratorOrigin): DecoratorReport {
  if (!decorators.has(origin)) {
    const frames = framesOf(origin.stack).filter(({ file }) => !isOwnFile(file));
    const [written] = frames.flatMap(writtenAt);
    decorators.set(origin, written ?? { name: origin.name, at: frames[0] && placeOf(frames[0]) });
  }
  return decorators.get(origin)!;
}

function writtenAt(frame: Frame): DecoratorReport[] {
  let line: string;
  try {
    line = readFileSync(frame.file, 'utf8').split('\n')[frame.line - 1] ?? '';
  } catch {
    // A source map may name a file that is not shipped.
    return [];
  }
  const start = DECORATOR_START.exec(line.slice(0, frame.column - 1))?.index ?? frame.column - 1;
  const name = /^@[\p{ID_Continue}$.]+/u.exec(line.slice(start))?.[0];
  return name === undefined ? [] : [{ name, at: placeOf(frame) }];
}

function placeOf({ file, line }: Frame): string {
  return `${relativePath(file)}:${line}`;
}

function framesOf(stack: unknown): Frame[] {
  return (typeof stack === 'string' ? stack.split('\n') : []).flatMap((text) => {
    const [, where, line, column] = FRAME.exec(text) ?? [];
    const file = where?.startsWith('file:') ? fileURLToPath(where) : where;
    return file !== undefined && isAbsolute(file) ? [{ text, file, line: Number(line), column: Number(column) }] : [];
  });
}
