import { HeddleError } from '../errors.js';

/** The keys that lead to a value in a config. */
export type Path = readonly (string | number)[];

/** Each fault costs a pass over the file and over the others, and no one reads more. */
const MAX_FAULTS = 500;

/** Collects all that is wrong with one config, so that it can be reported at once. */
export class Faults {
  readonly file: string;
  /** Finds the line of a value, or failing that of its nearest parent. */
  lineOf: (path: Path) => number = () => 1;
  readonly #found: { readonly line: number; readonly text: string }[] = [];
  readonly #paths: Path[] = [];

  constructor(file: string) {
    this.file = file;
  }

  atLine(line: number, text: string): void {
    if (this.#found.length < MAX_FAULTS) this.#found.push({ line, text });
    if (this.#found.length === MAX_FAULTS) throw this.toError();
  }

  /** A value gets one fault: any other would only follow from it. */
  at(path: Path, text: string): void {
    if (this.#paths.some((known) => known.length === path.length && startsWith(known, path))) return;
    this.#paths.push(path);
    this.atLine(this.lineOf(path), path.length > 0 ? `${printPath(path)}: ${text}` : text);
  }

  /** Reports a HeddleError from `work` as a fault of the value at `path`. */
  guard<Result>(path: Path, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof HeddleError)) throw error;
      this.at(path, error.message);
      return undefined;
    }
  }

  hasAnyWithin(path: Path): boolean {
    return this.#paths.some((known) => startsWith(known, path));
  }

  throwIfAny(): void {
    if (this.#found.length > 0) throw this.toError();
  }

  toError(): HeddleError {
    const lines = this.#found
      .toSorted((a, b) => a.line - b.line)
      .map(({ line, text }) => `\n${this.file}:${line}: ${text.replaceAll('\n', '\n  ')}`);
    const count =
      lines.length === 1 ? 'a fault' : `${lines.length} faults${lines.length === MAX_FAULTS ? ' or more' : ''}`;
    return new HeddleError('ERR_CONFIG', `The config has ${count}, so none of it was applied.${lines.join('')}`);
  }
}

function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((key, index) => path[index] === key);
}

function printPath(path: Path): string {
  const step = (key: string | number): string =>
    /^[a-z_$][\w$-]*$/i.test(String(key)) ? `.${key}` : `[${JSON.stringify(key)}]`;
  return path.map(step).join('').replace(/^\./, '');
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

export function repeatedKey(key: unknown): string {
  return `The key ${JSON.stringify(key)} is repeated, and one would silently replace the other. Keep one.`;
}
