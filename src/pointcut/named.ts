import { HeddleError, show } from '../errors.js';
import { RESERVED_WORDS } from './designators.js';
import { IDENTIFIER, MAX_DEPTH, tooDeep } from './parser.js';
import { toPointcut, type ParsedPointcut } from './pointcut.js';
import { syntaxError } from './syntax-error.js';
import { mapChildren, type Node } from './tree.js';

export type NamedPointcuts = ReadonlyMap<string, ParsedPointcut>;

/** Names that each use the one before twice would otherwise grow without bound. */
const MAX_NODES = 20_000;

export function checkPointcutName(name: string): void {
  if (IDENTIFIER.test(name) && !RESERVED_WORDS.includes(name) && !/^(and|or|not)$/.test(name)) return;
  throw new HeddleError(
    'ERR_POINTCUT_SYNTAX',
    `${show(name)} cannot name a pointcut. Use a plain word such as "writes", and none of: and, or, not, ${RESERVED_WORDS.join(', ')}.`,
  );
}

export function parseNamed(pointcuts: Readonly<Record<string, unknown>>): NamedPointcuts {
  return new Map(
    Object.entries(pointcuts).map(([name, given]) => {
      checkPointcutName(name);
      return [name, toPointcut(given)];
    }),
  );
}

/** Replaces each `name()` with what it names. */
export function expand(pointcut: ParsedPointcut, named: NamedPointcuts): Node {
  let nodes = 0;

  function visit(node: Node, within: ParsedPointcut, path: readonly string[]): Node {
    if (++nodes > MAX_NODES) {
      throw new HeddleError(
        'ERR_LIMIT',
        `A pointcut has over ${MAX_NODES} parts once its names are filled in. Simplify it.`,
      );
    }
    if (node.is !== 'reference') return mapChildren(node, (child) => visit(child, within, path));

    const { name } = node;
    const fail = (cause: string, fix: string): never => {
      const at = within.text.search(new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$')}\\s*\\(`));
      throw syntaxError(within.text, Math.max(at, 0), cause, fix);
    };
    if (path.includes(name)) {
      fail(`${name}() refers to itself`, `Break the cycle ${[...path, name].map((step) => `${step}()`).join(' -> ')}.`);
    }
    if (path.length >= MAX_DEPTH) throw tooDeep();
    const known = named.size > 0 ? ` The named pointcuts are ${[...named.keys()].join(', ')}.` : '';
    const found =
      named.get(name) ??
      fail(
        `${name}() names no pointcut`,
        `For a method, drop the parentheses: ${name}. Else define it under pointcuts.${known}`,
      );
    return visit(found.tree, found, [...path, name]);
  }

  return visit(pointcut.tree, pointcut, []);
}
