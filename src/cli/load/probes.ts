/** Has a module show the command its classes and variables, exported or not. No line of it moves. */

import MagicString from 'magic-string';
import type { ModuleOutline } from './outline.js';

/** The global through which probes report. */
export const PROBE = '__heddleCommand';

export interface Probe {
  /** `index` is the class's place in its file's outline. */
  defined(file: string, index: number, type: object): void;
  loaded(file: string, references: readonly (readonly [name: string, read: () => unknown])[]): void;
}

export function withProbes(file: string, source: string, { classes, references }: ModuleOutline): string {
  const text = new MagicString(source);
  // The text of a class may be sent to a worker, which has no such global.
  const call = (method: keyof Probe, args: string): string =>
    `globalThis.${PROBE}?.${method}(${JSON.stringify(file)}, ${args});`;
  classes.forEach(({ bodyStart }, index) =>
    text.appendLeft(bodyStart, `static { ${call('defined', `${index}, this`)} }`),
  );
  const readers = Array.from(references, (name) => `[${JSON.stringify(name)}, () => ${name}]`);
  return text.append(`\n;${call('loaded', `[${readers.join(', ')}]`)}\n`).toString();
}
