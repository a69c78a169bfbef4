/** Has a module show the command its classes, its variables and what it weaves, exported or not. No line of it moves. */

import MagicString from 'magic-string';
import type { ModuleOutline } from './outline.js';

/** The global through which probes report. */
export const PROBE = '__heddleCommand';

export interface Probe {
  /** `index` is the class's place in its file's outline. */
  defined(file: string, index: number, type: object): void;
  /** `index` is the call's place in its file's outline. It gives the result back. */
  readonly called: <Result>(result: Result, file: string, index: number) => Result;
  loaded(file: string, references: readonly (readonly [name: string, read: () => unknown])[]): void;
}

export function withProbes(file: string, source: string, { classes, calls, references }: ModuleOutline): string {
  const text = new MagicString(source);
  // The text of a class may be sent to a worker, which has no such global.
  const call = (method: keyof Probe, args: string): string =>
    `globalThis.${PROBE}?.${method}(${JSON.stringify(file)}, ${args});`;
  classes.forEach(({ bodyStart }, index) =>
    text.appendLeft(bodyStart, `static { ${call('defined', `${index}, this`)} }`),
  );
  // It starts with a word, so that it cannot continue a line that has no semicolon.
  const passOn = `Reflect.apply(globalThis.${PROBE}?.called ?? ((result) => result), null, [`;
  calls.forEach(({ start, end }, index) =>
    text.appendRight(start, passOn).prependLeft(end, `, ${JSON.stringify(file)}, ${index}])`),
  );
  const readers = Array.from(references, (name) => `[${JSON.stringify(name)}, () => ${name}]`);
  return text.append(`\n;${call('loaded', `[${readers.join(', ')}]`)}\n`).toString();
}
