/**
 * Functions are sent to workers and browsers as text, where added code means nothing. Any closure may hold some, so
 * `Function.prototype.toString` is replaced by one that gives each function as it was written.
 */

import { apply, internally, sourceOf, type AnyFunction } from '../../intrinsics.js';
import { createPrivateWeakMap } from '../../weaver/index.js';
import { wrapperInfo } from '../../weaver/inspect.js';
import { MARKS } from '../facts.js';

const ADDED = / \/\*\$h\$<\*\/[^]*?(?:\/\*\$h\$>([^/]*)\*\/|$)/g;
const WHOLE = /\/\*\$h\$=([^/]*)\*\//;
/** The part of a declaration's text before its name, and the name. */
const DECLARED = /^((?:async\s+)?function\b[\s*]*)([^\s(*]+)/;
const RETURNED_CLASS = /^[^{]*\{\s*return\s*(class\b[^]*\})[\s;]*\}$/;

type Declaration = 'named' | 'anonymous';

const bodies = createPrivateWeakMap<AnyFunction>();
const copies = createPrivateWeakMap<() => AnyFunction>();
const classCopies = createPrivateWeakMap<AnyFunction>();
const declarations = createPrivateWeakMap<Declaration>();
let isInstalled = false;

export function printAs(entry: AnyFunction, body: AnyFunction, declaration?: Declaration): void {
  bodies.set(entry, body);
  if (declaration) declarations.set(entry, declaration);
}

export function printAsCopy(fn: AnyFunction, copy: () => AnyFunction): void {
  copies.set(fn, copy);
}

/** To call `copy` would run the class's static code again, so the class is cut out of its text. */
export function printClassAsCopy(type: object, copy: AnyFunction): void {
  classCopies.set(type, copy);
}

export function installPrinting(): void {
  if (isInstalled) return;
  isInstalled = true;
  const previous = Function.prototype.toString as AnyFunction;
  const { toString } = {
    toString(this: unknown): string {
      const print = (fn: unknown): string => apply(previous, fn, []) as string;
      return typeof this === 'function' ? internally(() => textOf(this as AnyFunction, print)) : print(this);
    },
  };
  printAs(toString, previous);
  Reflect.defineProperty(Function.prototype, 'toString', { value: toString });
}

function textOf(fn: AnyFunction, print: (fn: AnyFunction) => string): string {
  const other = copies.get(fn)?.() ?? (wrapperInfo(fn)?.original as AnyFunction | undefined);
  if (other) return textOf(other, print);
  const classCopy = classCopies.get(fn);
  const copied = classCopy && RETURNED_CLASS.exec(print(classCopy))?.[1];
  if (copied) return copied;
  const body = bodies.get(fn);
  if (!body) return withoutAddedCode(print(fn));
  const text = textOf(body, print);
  // The entry of a declaration has taken its name, which a minifier may have changed since.
  const form = declarations.get(fn);
  const name = form === 'named' ? DECLARED.exec(sourceOf(fn))![2]! : '';
  return form ? text.replace(DECLARED, (_, head: string) => head + name) : text;
}

function withoutAddedCode(text: string): string {
  if (!text.includes('/*$h$')) return text;
  // A function's text may start or end within a piece of added code.
  const firstClose = text.indexOf(MARKS.close);
  const startsWithin = firstClose >= 0 && !text.slice(0, firstClose).includes(MARKS.open);
  const rest = (startsWithin ? MARKS.open + text : text).replace(ADDED, (_, replaced = '') =>
    decodeURIComponent(replaced as string),
  );
  const whole = WHOLE.exec(rest)?.[1];
  return whole === undefined ? rest : decodeURIComponent(whole);
}
