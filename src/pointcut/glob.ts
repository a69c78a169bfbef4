import { choicesOf, parseGlob, type Piece } from './glob-syntax.js';
import { failIn } from './syntax-error.js';

export type NameTest = (name: string) => boolean;

/** Takes the places in a sequence that have been reached, in rising order, to those that one more step reaches. */
type Advance<Items> = (reached: readonly number[], items: Items) => readonly number[];

/** Matches a glob against a whole name, which is read once from left to right. A regular expression could backtrack without bound. */
export function nameGlob(glob: string): NameTest {
  return piecesTest(parseGlob(glob, failIn(glob)));
}

/** Matches a glob against a path: `*` stays within a folder, and `**` crosses any number of them. */
export function pathGlob(glob: string): NameTest {
  const alternatives = expand(parseGlob(glob.replace(/^\.\//, ''), failIn(glob))).map((pieces) =>
    split(pieces, (piece) => literalOf(piece) === '/').map((segment) =>
      segment.length > 1 && segment.every((piece) => piece === '*') ? '..' : piecesTest(segment),
    ),
  );
  return (path) => alternatives.some((steps) => matchesSequence(steps, path.split('/')));
}

/** The names that a glob spells out in full: itself, or some of the alternatives of its braces. */
export function literalNames(glob: string): string[] {
  const alternatives = expand(parseGlob(glob, failIn(glob))).map((pieces) => pieces.map(literalOf));
  return alternatives.filter((chars) => !chars.includes(undefined)).map((chars) => chars.join(''));
}

/** Whether the items pass the steps in turn, where `..` takes any number of items. */
export function matchesSequence<Item>(
  steps: readonly (((item: Item) => boolean) | '..')[],
  items: readonly Item[],
): boolean {
  return inTurn(steps.map((step) => (step === '..' ? anyNumber : one(step))))([0], items).includes(items.length);
}

function piecesTest(pieces: readonly Piece[]): NameTest {
  if (pieces.every((piece) => piece === '*' || literalOf(piece) !== undefined)) {
    return starsTest(split(pieces, (piece) => piece === '*').map((run) => run.map(literalOf).join('')));
  }
  const advance = inTurn(pieces.map(advanceOver));
  return (name) => advance([0], name).includes(name.length);
}

/** The usual glob, of text and stars alone. Each run between the stars goes in the first place that it can. */
function starsTest([first = '', ...middle]: string[]): NameTest {
  const last = middle.pop();
  if (last === undefined) return (name) => name === first;
  return (name) => {
    if (!name.startsWith(first)) return false;
    let at = first.length;
    for (const run of middle) {
      const found = name.indexOf(run, at);
      if (found < 0) return false;
      at = found + run.length;
    }
    return at <= name.length - last.length && name.endsWith(last);
  };
}

function advanceOver(piece: Piece): Advance<string> {
  if (piece === '*') return anyNumber;
  if (piece === '?') return one(() => true);
  if ('literal' in piece) return one((char) => char === piece.literal);
  if ('choices' in piece) {
    const choices = piece.choices.map((choice) => inTurn(choice.map(advanceOver)));
    return (reached, name) => [...new Set(choices.flatMap((choice) => choice(reached, name)))].sort((a, b) => a - b);
  }
  return one((char: string) => piece.set.some(({ from, to }) => from <= char && char <= to) !== piece.negated);
}

function inTurn<Items>(steps: readonly Advance<Items>[]): Advance<Items> {
  return (start, items) => {
    let reached = start;
    for (let step = 0; step < steps.length && reached.length > 0; step++) reached = steps[step]!(reached, items);
    return reached;
  };
}

function one<Item>(test: (item: Item) => boolean): Advance<ArrayLike<Item>> {
  return (reached, items) => reached.filter((at) => at < items.length && test(items[at]!)).map((at) => at + 1);
}

function anyNumber(reached: readonly number[], { length }: ArrayLike<unknown>): number[] {
  const places: number[] = [];
  for (let at = reached[0]!; at <= length; at++) places.push(at);
  return places;
}

function expand(pieces: readonly Piece[]): Piece[][] {
  let alternatives: Piece[][] = [[]];
  for (const piece of pieces) {
    const tails = choicesOf(piece)?.flatMap(expand);
    if (tails) alternatives = alternatives.flatMap((head) => tails.map((tail) => head.concat(tail)));
    else for (const alternative of alternatives) alternative.push(piece);
  }
  return alternatives;
}

function literalOf(piece: Piece): string | undefined {
  return typeof piece === 'object' && 'literal' in piece ? piece.literal : undefined;
}

function split(pieces: readonly Piece[], isSeparator: (piece: Piece) => boolean): Piece[][] {
  const parts: Piece[][] = [[]];
  for (const piece of pieces) {
    if (isSeparator(piece)) parts.push([]);
    else parts.at(-1)!.push(piece);
  }
  return parts;
}
