import picomatch from 'picomatch';
import { parseGlob, type Atom, type SetItem } from './glob-syntax.js';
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

/** A run of a glob that has no star, and so has one length. */
interface Run {
  readonly length: number;
  /** Where it first occurs in `name` from `from` on, or -1. */
  find(name: string, from: number): number;
  isAt(name: string, at: number): boolean;
}

/**
 * Matches a glob against a whole name. picomatch backtracks without bound over several stars or braces, so it is given
 * only the character classes, and the runs between the stars are placed from left to right.
 */
export function nameGlob(glob: string): NameTest {
  const runs = new Map<string, Run>();
  return anyOf(parseGlob(glob, failIn(glob)).map((atoms) => wildcardTest(atoms, runs)));
}

/** Matches a glob against a path: `*` stays within a folder, and `**` crosses any number of them. */
export function pathGlob(glob: string): NameTest {
  const runs = new Map<string, Run>();
  const alternatives = parseGlob(glob.replace(/^\.\//, ''), failIn(glob)).map((atoms): NameTest => {
    const steps = split(atoms, (atom) => literalOf(atom) === '/').map((segment) =>
      segment.length > 1 && segment.every((atom) => atom === '*') ? '..' : wildcardTest(segment, runs),
    );
    return (path) => matchesSequence(steps, path.split('/'));
  });
  return anyOf(alternatives);
}

/** Whether the items pass the steps in turn, where `..` takes any number of items. */
export function matchesSequence<Item>(
  steps: readonly (((item: Item) => boolean) | '..')[],
  items: readonly Item[],
): boolean {
  let reached = [0];
  for (const step of steps) {
    const [first] = reached;
    if (first === undefined) return false;
    reached =
      step === '..'
        ? Array.from({ length: items.length + 1 - first }, (_, offset) => first + offset)
        : reached.filter((at) => at < items.length && step(items[at]!)).map((at) => at + 1);
  }
  return reached.includes(items.length);
}

function anyOf(tests: readonly NameTest[]): NameTest {
  return tests.length === 1 ? tests[0]! : (name) => tests.some((test) => test(name));
}

function wildcardTest(atoms: readonly Atom[], runs: Map<string, Run>): NameTest {
  const parts = split(atoms, (atom) => atom === '*');
  const shortest = atoms.length - parts.length + 1;
  let test: NameTest | undefined;
  // Built on first need: most alternatives of a huge glob are longer than any name.
  return (name) => name.length >= shortest && (test ??= placeRuns(parts, runs))(name);
}

function placeRuns(parts: readonly Atom[][], known: Map<string, Run>): NameTest {
  const [first, ...middle] = parts
    .filter((part, index) => part.length > 0 || index === 0 || index === parts.length - 1)
    .map((part) => toRun(part, known)) as [Run, ...Run[]];
  const last = middle.pop();
  if (!last) return (name) => name.length === first.length && first.isAt(name, 0);
  return (name) => {
    if (!first.isAt(name, 0)) return false;
    let at = first.length;
    for (const run of middle) {
      const found = run.find(name, at);
      if (found < 0) return false;
      at = found + run.length;
    }
    return at <= name.length - last.length && last.isAt(name, name.length - last.length);
  };
}

function toRun(atoms: readonly Atom[], known: Map<string, Run>): Run {
  const { length } = atoms;
  if (atoms.every((atom) => literalOf(atom) !== undefined)) {
    const text = atoms.map(literalOf).join('');
    const last = text.charCodeAt(length - 1);
    return {
      length,
      find: (name, from) => name.indexOf(text, from),
      // Names tend to begin alike, so the last letter is the quickest to rule one out.
      isAt: (name, at) => length === 0 || (name.charCodeAt(at + length - 1) === last && name.startsWith(text, at)),
    };
  }
  const source = atoms.map(sourceOf).join('');
  let run = known.get(source);
  if (!run) {
    const regex = new RegExp(source, 'g');
    const find = (name: string, from: number): number => {
      regex.lastIndex = from;
      return regex.test(name) ? regex.lastIndex - length : -1;
    };
    known.set(source, (run = { length, find, isAt: (name, at) => find(name.slice(at, at + length), 0) === 0 }));
  }
  return run;
}

const classSources = new WeakMap<object, string>();

function sourceOf(atom: Atom): string {
  if (typeof atom === 'string') return '[^]';
  if ('literal' in atom) return escape(atom.literal);
  let source = classSources.get(atom);
  if (source === undefined) {
    // picomatch keeps "/" out of a negated class, so it is given the plain class, which is negated here.
    const plain = picomatch.parse(`[${atom.set.map(itemSource).join('')}]`, OPTIONS).output;
    classSources.set(atom, (source = atom.negated ? `[^${plain.slice(1)}` : plain));
  }
  return source;
}

function itemSource(item: SetItem): string {
  return 'posix' in item ? `[:${item.posix}:]` : `${escape(item.from)}-${escape(item.to)}`;
}

function escape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function literalOf(atom: Atom): string | undefined {
  return typeof atom === 'object' && 'literal' in atom ? atom.literal : undefined;
}

function split(atoms: readonly Atom[], isSeparator: (atom: Atom) => boolean): Atom[][] {
  const parts: Atom[][] = [[]];
  for (const atom of atoms) {
    if (isSeparator(atom)) parts.push([]);
    else parts.at(-1)!.push(atom);
  }
  return parts;
}
