/**
 * Lets a bundled function print as it was written. A compiler may drop comments, so added code cannot be marked. Instead
 * the end of the file gets a copy of each function that has some, which is compiled along with it and never called.
 */

import type { Class, Node } from 'oxc-parser';
import { literal, type Draft } from './draft.js';
import { ancestorsOf, findOwn, firstBeside, inferredName, keyName, pathOf, siblingsOf, startOf } from './syntax.js';
import { variablesOf, walk, type AnyFunctionNode } from './syntax.js';

export function keepCopies(draft: Draft): void {
  const changed = [...draft.classes, ...draft.freezes, ...draft.prototypeWrites, ...draft.rewritten];
  const around = new Set([...changed.flatMap(ancestorsOf), ...draft.rewritten]);
  for (const fn of draft.functions.filter((each) => around.has(each) && canBeSent(each))) {
    const copy = draft.newName();
    draft.text.result.append(`\nfunction ${copy}(){return ${draft.sourceOf(fn)}}`);
    const printing = `${draft.module}.printing(`;
    if (fn.type === 'FunctionDeclaration') {
      const statement = siblingsOf(fn) ? fn : fn.parent!;
      // It is hoisted, so this goes ahead of the first statement that could use it.
      const first = firstBeside(statement);
      if (fn.id && first) draft.text.prependRight(startOf(first), `${printing}${draft.sourceOf(fn.id)},${copy});`);
    } else {
      const name = fn.id ? undefined : inferredName(fn);
      draft.wrap(fn, printing, `,${copy}${name === undefined ? '' : `,${literal(name)}`})`);
    }
  }
  keepClassCopies(draft);
}

/** Each class has added code, and to copy them all would double a bundle. So only one that its file turns into text is. */
function keepClassCopies(draft: Draft): void {
  const printed = new Set<string | undefined>();
  if (draft.classes.length > 0)
    for (const each of draft.topLevel) walk(each, (node) => void (isPrinted(node) && printed.add(pathOf(node))));
  for (const type of draft.classes as Class[]) {
    const isUsed = [type.id?.name, ...variablesOf(type)].some((name) => name !== undefined && printed.has(name));
    if (!isUsed || type.decorators.length > 0 || !canBeCopied(type)) continue;
    const copy = draft.newName();
    draft.text.result.append(`\nfunction ${copy}(){return ${draft.sourceOf(type).replace(/^abstract\s/, '')}}`);
    draft.text.appendLeft(type.body.start + 1, `static{${draft.module}.printingClass(this,${copy})}`);
  }
}

/** As in `String(name)`, `name.toString()`, a template, or `'(' + name`. */
function isPrinted({ type, parent }: Node): boolean {
  if (type !== 'Identifier' || !parent) return false;
  if (parent.type === 'CallExpression') return /^String$|\.toString\.call$/.test(pathOf(parent.callee) ?? '');
  if (parent.type === 'MemberExpression') return keyName(parent) === 'toString';
  return parent.type === 'TemplateLiteral' || (parent.type === 'BinaryExpression' && parent.operator === '+');
}

/** A class within a class may use the outer one's private names, and a compiler takes a decorated one apart. */
function canBeCopied(type: Class): boolean {
  const isDecorated = type.body.body.some((member) => 'decorators' in member && member.decorators.length > 0);
  const pauses = findOwn(type, (node) => /^(Await|Yield)Expression$|^Super$/.test(node.type)).length > 0;
  return !isDecorated && !pauses && !ancestorsOf(type).some((each) => each.type === 'ClassBody');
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
