/** What a class's code does with its own members, as far as that lets a call go past a wrapper. */

import { lineageOf } from '../../advice/lineage.js';
import { sourceOf } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { declarationsOf } from './declarations.js';
import { endOfDeferred, expressionAt, isThis, type Tokens } from './expressions.js';
import { functionIn, wrapsItself } from './field-values.js';

export interface SelfReferences {
  /** During construction: the members that are called, and those whose value is passed on. */
  readonly called: ReadonlySet<string>;
  readonly taken: ReadonlySet<string>;
  /** The members that are bound or wrapped in their own place. */
  readonly rebound: ReadonlySet<string>;
  /** Whether construction binds methods without naming them, as auto-bind does. */
  readonly bindsAll: boolean;
  /** The members that are assigned after construction, and whether the text shows the value to be a function. */
  readonly assignedLater: ReadonlyMap<string, boolean>;
}

const NOTHING = read([]);
const known = new WeakMap<Class, SelfReferences>();

/** Construction is the constructors and field initialisers of the class and its ancestors, and the methods that they call. */
export function selfReferencesOf(type: Class): SelfReferences {
  let found = known.get(type);
  if (!found) {
    // Reading a class costs far more than this test, which spares the classes that keep no state.
    const code = lineageOf(type).flatMap((each) => (sourceOf(each).includes('this') ? declarationsOf(each).code : []));
    known.set(type, (found = code.length > 0 ? read(code) : NOTHING));
  }
  return found;
}

function read(code: readonly (readonly [name: string, tokens: Tokens])[]): SelfReferences {
  const [called, taken, rebound] = [new Set(['constructor']), new Set<string>(), new Set<string>()];
  const assignedLater = new Map<string, boolean>();
  let bindsAll = false;

  const noteAssignments = (tokens: Tokens): void =>
    tokens.forEach(({ text }, at) => {
      if (tokens[at + 3]?.text !== '=' || tokens[at + 1]!.text !== '.' || !isThis(text)) return;
      const [name, value] = [tokens[at + 2]!.text, expressionAt(tokens, at + 4)];
      if (wrapsItself(name, value)) rebound.add(name);
      else assignedLater.set(name, assignedLater.get(name) || functionIn(value) !== undefined);
    });

  const noteConstruction = (tokens: Tokens): void => {
    const text = (at: number): string => tokens[at]?.text ?? '';
    for (let at = 0; at < tokens.length; at++) {
      const end = endOfDeferred(tokens, at);
      if (end !== undefined) noteAssignments(tokens.slice(at, (at = end) + 1));
      if (end !== undefined || !isThis(text(at))) continue;
      const [name, next] = [text(at + 2), text(at + 3)];
      if (text(at + 1) !== '.')
        bindsAll ||= text(at + 1) === '[' ? tokens.some((each) => each.text === 'bind') : isBinder(tokens, at);
      else if (next === '(') called.add(name);
      else if (next === '=' && wrapsItself(name, expressionAt(tokens, at + 4))) {
        rebound.add(name);
        at += 3 + expressionAt(tokens, at + 4).length;
      } else if (next === '.' ? text(at + 4) === 'bind' : /^[,;)\]}]?$/.test(next) || tokens[at + 3]!.startsLine)
        taken.add(name);
    }
  };

  for (const name of called) for (const [each, tokens] of code) if (each === name) noteConstruction(tokens);
  for (const [name, tokens] of code) if (!called.has(name)) noteAssignments(tokens);
  return { called, taken, rebound, bindsAll, assignedLater };
}

/** `autoBind(this)` or `_.bindAll(this, …)`, however the import was compiled. */
function isBinder(tokens: Tokens, at: number): boolean {
  const callee = tokens
    .slice(Math.max(0, at - 5), at)
    .map(({ text }) => text)
    .join('');
  return /bind\w*(\.default)?\)?\($/i.test(callee) && !callee.endsWith('.bind(');
}

/** Whether construction may take a reference to this method, which must then follow advice that comes later. */
export function isCaptured({ taken, rebound, bindsAll }: SelfReferences, key: PropertyKey): boolean {
  return bindsAll || taken.has(key as string) || rebound.has(key as string);
}
