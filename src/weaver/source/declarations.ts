import type { Class } from '../../pointcut/member.js';
import { isIdentifier, sourceTokens, type SourceToken } from './tokens.js';

/** Members that a class's source shows, but that neither the class nor its prototype has as properties. */
export interface HiddenMembers {
  readonly dataFields: readonly string[];
  readonly arrowFields: readonly string[];
  readonly privateMethods: readonly { readonly name: string; readonly isStatic: boolean }[];
  /** Whether it has `new` with the name that is bound within its body, which no decorator can point at a stand-in. */
  readonly buildsItself: boolean;
}

const known = new WeakMap<Class, HiddenMembers>();

/** This serves only to raise errors and give hints. It can miss members, as when a compiler has rewritten them. */
export function hiddenMembersOf(type: Class): HiddenMembers {
  let members = known.get(type);
  if (!members) known.set(type, (members = read([...sourceTokens(type)])));
  return members;
}

function read(tokens: readonly SourceToken[]): HiddenMembers {
  const fields = new Map<string, boolean>();
  const privateMethods: { name: string; isStatic: boolean }[] = [];
  const text = (at: number): string => tokens[at]?.text ?? '';
  let inConstructor = false;

  tokens.forEach(({ text: name, depth }, at) => {
    const [before, next] = [text(at - 1), text(at + 1)];
    if (depth === 1) {
      if (name === 'constructor' && next === '(') inConstructor = true;
      else if (name === '}') inConstructor = false;
      if (before === '.') return;
      if (name.startsWith('#') && next === '(' && before !== 'get' && before !== 'set') {
        const modifiers = [before, text(at - 2), text(at - 3)].filter((word) => word !== '*' && word !== 'async');
        privateMethods.push({ name, isStatic: modifiers[0] === 'static' });
      }
      const isBare = /^[;}]$/.test(next) && /^[;{}]$/.test(before);
      if (isIdentifier(name) && before !== 'static' && (next === '=' || isBare)) {
        fields.set(name, !isBare && isFunctionAt(tokens, at + 2));
      }
    } else if (inConstructor && text(at - 2) === 'this') {
      if (before === '.' && next === '=' && isIdentifier(name)) fields.set(name, isFunctionAt(tokens, at + 2));
      // A compiler's stand-in for a field: __publicField(this, "name", value).
      if (/(publicField|define_?[pP]roperty)\d*$/.test(text(at - 4)) && /^["']/.test(name)) {
        fields.set(name.slice(1, -1), isFunctionAt(tokens, at + 2));
      }
    }
  });
  const named = (isFunction: boolean): string[] =>
    [...fields].filter(([, is]) => is === isFunction).map(([name]) => name);
  const buildsItself =
    text(0) === 'class' &&
    isIdentifier(text(1)) &&
    tokens.some((_, at) => text(at) === 'new' && text(at + 1) === text(1) && text(at + 2) !== '.');
  return { dataFields: named(false), arrowFields: named(true), privateMethods, buildsItself };
}

function isFunctionAt(tokens: readonly SourceToken[], start: number): boolean {
  if (!tokens.slice(start, start + 2).some(({ text }) => text.startsWith('__runInitializers'))) {
    return startsFunction(tokens, start);
  }
  // Standard decorators are compiled to calls around the value, which then follows a comma.
  const { depth } = tokens[start]!;
  for (let at = start + 2; (tokens[at]?.depth ?? 0) > depth; at++) {
    if (tokens[at]!.text === ',' && tokens[at]!.depth <= depth + 2 && startsFunction(tokens, at + 1)) return true;
  }
  return false;
}

function startsFunction(tokens: readonly SourceToken[], start: number): boolean {
  const depth = tokens[start]?.depth ?? 0;
  const head: string[] = [];
  for (let at = start; at < tokens.length && head.length < 5 && tokens[at]!.depth >= depth; at++) {
    if (tokens[at]!.depth === depth) head.push(tokens[at]!.text);
  }
  return /^(async|function|__name|(\( \)|\S+) =>|this \. \S+ \. bind)( |$)/.test(head.join(' '));
}
