import { styleText } from 'node:util';
import { visible } from './escape.js';

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';
export type Span = string | readonly [text: string, style: Style];

/** All text reaches the terminal through here, so that none of it can act as an escape sequence. */
export class Terminal {
  readonly #stream: NodeJS.WriteStream;
  readonly #hasColour: boolean;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
    this.#hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  }

  line(...spans: readonly Span[]): void {
    const paint = (span: Span): string => {
      if (typeof span === 'string') return visible(span);
      const text = visible(span[0]);
      return this.#hasColour && text ? styleText(span[1], text, { validateStream: false }) : text;
    };
    this.#stream.write(`${spans.map(paint).join('')}\n`);
  }

  /** For a message that has line breaks of its own. */
  lines(text: string): void {
    for (const line of text.split(/\r?\n/)) this.line(line);
  }
}
