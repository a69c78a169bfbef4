/**
 * Lets a bundled function print as it was written. A compiler may drop comments, so added code cannot be marked. Instead
 * the end of the file gets a copy of each function that has some, which is compiled along with it and never called.
 */

import type { Node } from 'oxc-parser';
import { literal, type Draft } from './draft.js';
import { inferredName, siblingsOf, startOf, walk, type AnyFunctionNode } from './syntax.js';

export function keepCopies(draft: Draft): void {
  const changed = [...draft.classes, ...draft.freezes, ...draft.prototypeWrites];
  const around = new Set([...changed.flatMap(ancestorsOf), ...draft.rewritten]);
  for (const fn of draft.functions.filter((each) => around.has(each) && canBeSent(each))) {
    const copy = draft.newName();
    draft.text.result.append(`\nfunction ${copy}(){return ${draft.sourceOf(fn)}}`);
    const printing = `${draft.module}.printing(`;
    if (fn.type === 'FunctionDeclaration') {
      const statement = siblingsOf(fn) ? fn : fn.parent!;
      // It is hoisted, so this goes ahead of the first statement that could use it.
      const first = siblingsOf(statement)?.find((each) => !('directive' in each && each.directive));
      if (fn.id && first) draft.text.prependRight(startOf(first), `${printing}${draft.sourceOf(fn.id)},${copy});`);
    } else {
      const name = fn.id ? undefined : inferredName(fn);
      draft.wrap(fn, printing, `,${copy}${name === undefined ? '' : `,${literal(name)}`})`);
    }
  }
}

function ancestorsOf({ parent }: Node): Node[] {
  return parent ? [parent, ...ancestorsOf(parent)] : [];
}

/** A method is no expression, one that is called at once has no name to be sent by, and some need the class around them. */
function canBeSent(fn: AnyFunctionNode): boolean {
  const parent = fn.parent!;
  if (parent.type === 'MethodDefinition' || (parent.type === 'Property' && (parent.method || parent.kind !== 'init')))
    return false;
  if ('callee' in parent && parent.callee === fn) return false;
  const isInClass = (node: Node): boolean => ancestorsOf(node).some(({ type }) => type === 'ClassBody');
  if (!isInClass(fn) && !ancestorsOf(fn).some((each) => each.type === 'Property' && each.method)) return true;
  let needsHome = false;
  walk(fn, ({ type }) => void (needsHome ||= type === 'Super' || type === 'PrivateIdentifier'));
  return !needsHome;
}
