import picomatch from 'picomatch';
import { choicesOf, parseGlob, type Piece, type SetItem } from './glob-syntax.js';
import { failIn } from './syntax-error.js';

export type NameTest = (name: string) => boolean;

/** picomatch's defaults are for paths. With these it reads `[!_]` and `$` as a name glob should. */
const OPTIONS: picomatch.PicomatchOptions = {
  fastpaths: false,
  dot: true,
  posix: true,
  nonegate: true,
  noextglob: true,
  strictBrackets: true,
  literalBrackets: false,
  windows: false,
};

/** Takes the places in a sequence that have been reached, in rising order, to those that one more step reaches. */
type Advance<Items> = (reached: readonly number[], items: Items) => readonly number[];

/**
 * Matches a glob against a whole name. picomatch backtracks without bound over several stars or braces, so it is given
 * only the character classes, and the name is read once from left to right.
 */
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
  let regex: RegExp | undefined;
  // picomatch keeps "/" out of a negated class, so it is given the plain class, which is negated here.
  const compile = (): RegExp => new RegExp(picomatch.parse(`[${piece.set.map(itemSource).join('')}]`, OPTIONS).output);
  return one((char: string) => (regex ??= compile()).test(char) !== piece.negated);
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

function itemSource(item: SetItem): string {
  return 'posix' in item ? `[:${item.posix}:]` : `${escape(item.from)}-${escape(item.to)}`;
}

function escape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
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
