/** What a class's code does with its own members, as far as that lets a call go past a wrapper. */

import { lineageOf, sideOf, unwrapClass } from '../../advice/lineage.js';
import { sourceOf } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { codeOf, declarationsOf, type Code } from './declarations.js';
import { closerOf, endOfDeferred, entriesEndingAt, expressionAt, isThis, textOf, type Tokens } from './expressions.js';
import { FIELD_DEFINER, functionIn, wrapsItself } from './field-values.js';
import { spellOutThis } from './spell-out-this.js';

export interface SelfReferences {
  /** During construction: the members that are called, and those whose value is passed on. */
  readonly called: ReadonlySet<string>;
  readonly taken: ReadonlySet<string>;
  /** The methods that are passed on after construction. */
  readonly takenLater: ReadonlySet<string>;
  /** The members that are bound or wrapped in their own place. */
  readonly rebound: ReadonlySet<string>;
  /** Whether construction binds methods without naming them, as auto-bind does. */
  readonly bindsAll: boolean;
  /** Whether construction gives the object itself to other code, which may take any method. */
  readonly isHandedOut: boolean;
  /** The functions that construction puts on the object indirectly: in a method that it calls, or by `Object.assign`. */
  readonly assignedEarly: ReadonlySet<string>;
  /** The members that are assigned after construction, and whether the text shows the value to be a function. */
  readonly assignedLater: ReadonlyMap<string, boolean>;
}

const NOTHING = read([], [], {});
const known = new WeakMap<Class, SelfReferences>();

/** Construction is the constructors and field initialisers of the class and its ancestors, and the methods that they call. */
export function selfReferencesOf(type: Class): SelfReferences {
  let found = known.get(type);
  if (!found) {
    // Reading a class costs far more than this test, which spares the classes that keep no state.
    const types = lineageOf(type).filter((each) => /this|super\./.test(sourceOf(each)));
    const code = types.flatMap((each) => codeOf(each, each !== unwrapClass(type)));
    const getters = types.flatMap((each) =>
      declarationsOf(each).members.flatMap(({ name, form }) => (form === 'get' ? name : [])),
    );
    known.set(type, (found = code.length > 0 ? read(code, getters, sideOf(type)) : NOTHING));
  }
  return found;
}

function read(given: Code, getters: readonly string[], prototype: object): SelfReferences {
  const code = given.map(([name, tokens]) => [name, spellOutThis(tokens)] as const);
  const [called, taken, rebound] = [new Set(['constructor']), new Set<string>(), new Set<string>()];
  const [takenLater, assignedEarly] = [new Set<string>(), new Set<string>()];
  const assignedLater = new Map<string, boolean>();
  let bindsAll = false;
  let isHandedOut = false;

  const noteLater = (tokens: Tokens): void =>
    tokens.forEach(({ text }, at) => {
      if (!isThis(text) || tokens[at + 1]?.text !== '.') return;
      const name = tokens[at + 2]!.text;
      if (tokens[at + 3]?.text !== '=')
        return void (name in prototype && isPassedOn(tokens, at) && takenLater.add(name));
      const value = expressionAt(tokens, at + 4);
      if (wrapsItself(name, value)) rebound.add(name);
      else assignedLater.set(name, assignedLater.get(name) || functionIn(value) !== undefined);
    });

  const noteWholeObject = (tokens: Tokens, at: number): void => {
    const before = textOf(tokens, at - 5, at);
    if (tokens[at + 1]?.text === '[') bindsAll ||= tokens.some(({ text }) => text === 'bind');
    else if (before.endsWith('}=')) for (const { name } of entriesEndingAt(tokens, at - 2)) taken.add(name);
    else if (before.endsWith('Object.assign(') && textOf(tokens, at + 1, at + 3) === ',{') {
      for (const { name, rest } of entriesEndingAt(tokens, closerOf(tokens, at + 2)))
        if (rest[0]?.text === '(' || functionIn(rest.slice(1))) assignedEarly.add(name);
    } else if (
      /[(,]$/.test(before) &&
      !/\.(bind|call|apply)\($/.test(before) &&
      !FIELD_DEFINER.test(tokens[at - 2]?.text ?? '')
    ) {
      isHandedOut = true;
      // autoBind(this) or _.bindAll(this, …), however the import was compiled.
      bindsAll ||= /bind\w*(\.default)?\)?\($/i.test(before);
    }
  };

  const noteConstruction = (method: string, tokens: Tokens): void => {
    const text = (at: number): string => tokens[at]?.text ?? '';
    for (let at = 0; at < tokens.length; at++) {
      const end = endOfDeferred(tokens, at);
      if (end !== undefined) noteLater(tokens.slice(at, (at = end) + 1));
      if (end !== undefined || !(isThis(text(at)) || (text(at) === 'super' && text(at + 1) === '.'))) continue;
      const name = text(at + 2);
      if (text(at + 1) !== '.') noteWholeObject(tokens, at);
      else if (text(at + 3) === '=') {
        const value = expressionAt(tokens, at + 4);
        if (wrapsItself(name, value)) {
          rebound.add(name);
          at += 3 + value.length;
        } else if (method !== 'constructor' && functionIn(value)) assignedEarly.add(name);
      } else if (getters.includes(name) || /^(\?\.)?\(|^\.(call|apply)\(/.test(textOf(tokens, at + 3, at + 6)))
        called.add(name);
      else if (isPassedOn(tokens, at)) taken.add(name);
    }
  };

  for (const name of called) for (const [each, tokens] of code) if (each === name) noteConstruction(name, tokens);
  for (const [name, tokens] of code) if (!called.has(name)) noteLater(tokens);
  return { called, taken, takenLater, rebound, bindsAll, isHandedOut, assignedEarly, assignedLater };
}

/** Whether the value of the `this.name` at an index goes anywhere, and is not only tested. */
function isPassedOn(tokens: Tokens, at: number): boolean {
  if (tokens[at + 3]?.text === '(') return false;
  const [before, after] = [textOf(tokens, at - 2, at), textOf(tokens, at + 3, at + 6)];
  if (/^\??\./.test(after)) return /^\??\.bind\b/.test(after);
  if (/(!|typeof|[=!]=)$/.test(before) || (before === 'if(' && /^[)|]/.test(after))) return false;
  return /^($|[,;:)\]}]|\?\?|\|\|)/.test(after) || tokens[at + 3]!.startsLine;
}

/** Whether the class may take a reference to this method, which must then follow advice that comes later. */
export function isCaptured({ taken, takenLater, rebound, bindsAll }: SelfReferences, key: PropertyKey): boolean {
  return bindsAll || [taken, takenLater, rebound].some((names) => names.has(key as string));
}
