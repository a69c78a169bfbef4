import MagicString from 'magic-string';
import { MARKS } from './facts.js';

/** The edits to a file. Marked ones stand between comments, by which the runtime takes them out of a function's text. */
export class Edits {
  readonly result: MagicString;
  readonly #isMarked: boolean;

  constructor(source: string, isMarked: boolean) {
    this.result = new MagicString(source);
    this.#isMarked = isMarked;
  }

  appendLeft(at: number, code: string): void {
    this.result.appendLeft(at, this.#marked(code));
  }

  prependLeft(at: number, code: string): void {
    this.result.prependLeft(at, this.#marked(code));
  }

  appendRight(at: number, code: string): void {
    this.result.appendRight(at, this.#marked(code));
  }

  prependRight(at: number, code: string): void {
    this.result.prependRight(at, this.#marked(code));
  }

  replace({ start, end }: { start: number; end: number }, code: string): void {
    this.result.update(start, end, this.#marked(code, this.result.original.slice(start, end)) || ' ');
  }

  /** A comment that makes the added function which it is in print as `source`. */
  standingFor(source: string): string {
    return this.#isMarked ? `${MARKS.whole}${encodeURIComponent(source)}*/` : '';
  }

  #marked(code: string, replaced = ''): string {
    return this.#isMarked ? `${MARKS.open}${code}${MARKS.close}${encodeURIComponent(replaced)}*/` : code;
  }
}
