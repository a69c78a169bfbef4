/**
 * Makes a module's functions reachable. Each is split into an entry, which takes its name and its place, and the body as
 * it was written. So hoisting, live bindings and identity work on the entry just as they did on the function.
 */

import type { Function as FunctionNode, Node, ObjectExpression } from 'oxc-parser';
import { isSupportFunction } from './compiled.js';
import { literal, type Draft } from './draft.js';
import type { FunctionFacts } from './facts.js';
import { carriersOf, findOwn, inferredName, isFunctionExpression, keyName, lengthOf } from './syntax.js';
import { paramsOf, pathOf, valueOf, variablesOf, type AnyFunctionNode } from './syntax.js';

const NOT_IN_STRICT_CODE = /^(implements|interface|let|package|private|protected|public|static|yield|eval|arguments)$/;

/** Returns the code that describes each function declaration to the runtime. */
export function rewriteFunctions(draft: Draft): string[] {
  // Of two declarations with one name, the later is the one that exists.
  const declarations = new Map<string | undefined, FunctionNode>();
  for (const statement of draft.topLevel) {
    const node = 'declaration' in statement && statement.declaration ? statement.declaration : statement;
    if (node.type !== 'FunctionDeclaration') for (const value of valuesIn(node)) rewriteValue(draft, value);
    else if (node.body && !isSupportFunction(node.id?.name ?? '')) declarations.set(node.id?.name, node);
  }
  return [...declarations.values()].map((node) => rewriteDeclaration(draft, node));
}

/** The parameters that give an entry the same `length`. */
export function placeholdersFor(draft: Draft, fn: AnyFunctionNode): string {
  return Array.from({ length: lengthOf(fn) }, (_, index) => `${draft.prefix}p${index}`).join(',');
}

/** The expressions whose values a top-level statement binds or exports. */
function valuesIn(node: Node): Node[] {
  if (node.type === 'VariableDeclaration') {
    return node.declarations.flatMap(({ id, init }) => (id.type === 'Identifier' && init ? init : []));
  }
  if (node.type === 'TSExportAssignment') return [node.expression];
  if (node.type !== 'ExpressionStatement') return node.parent?.type === 'ExportDefaultDeclaration' ? [node] : [];
  const expressions = node.expression.type === 'SequenceExpression' ? node.expression.expressions : [node.expression];
  return expressions.filter((expression) => expression.type === 'AssignmentExpression');
}

function rewriteValue(draft: Draft, expression: Node): void {
  const value = valueOf(expression);
  const targets = carriersOf(value).map((each) => (each.type === 'AssignmentExpression' && pathOf(each.left)) || '');
  const isWholeExport = targets.includes('module.exports') || expression.parent?.type === 'TSExportAssignment';
  if (value.type === 'ObjectExpression' && isWholeExport) rewriteExports(draft, value);
  if (!isFunctionExpression(value)) return;

  const exported = targets.map((target) => /^(?:module\.)?exports\.([^.[]+)$/.exec(target)?.[1]).find(Boolean);
  const isDefault = isWholeExport || expression.parent?.type === 'ExportDefaultDeclaration';
  const name = variablesOf(value)[0] ?? exported ?? (isDefault ? (value.id?.name ?? 'default') : undefined);
  if (name === undefined || isSupportFunction(name)) return;
  const compiledName = value.id ? undefined : draft.compiledName(value);
  if (draft.adopted.has(value) || compiledName?.startsWith('#')) return;
  rewriteExpression(draft, value, compiledName ?? name);
}

/** `module.exports = { parse() {}, print: () => {} }` */
function rewriteExports(draft: Draft, { properties }: ObjectExpression): void {
  for (const property of properties) {
    const name = keyName(property);
    if (property.type !== 'Property' || property.kind !== 'init' || name === undefined) continue;
    const value = valueOf(property.value);
    if (!isFunctionExpression(value)) continue;
    if (!property.method) {
      rewriteExpression(draft, value, name);
      continue;
    }
    const [use] = findOwn(value, ({ type }) => type === 'Super', { arrows: true });
    if (use) throw draft.refuse(use, 'an exported function uses super', 'Call the inherited function by its name');
    const key = `[${literal(name)}]`;
    const facts = literal({ name, params: paramsOf(value) });
    const after = `}${key},${entryFactory(draft, value, value.generator)})`;
    draft.wrap(property, `${key}:${draft.module}.function(${facts},{`, after);
  }
}

function rewriteDeclaration(draft: Draft, node: FunctionNode): string {
  const [target, body] = [draft.newName(), draft.newName()];
  const entry = node.id ? draft.sourceOf(node.id) : draft.newName();
  const name = draft.compiledName(node) ?? node.id?.name ?? 'default';
  const facts: FunctionFacts = { name, params: paramsOf(node), ...(!node.id && { ownName: name }) };
  const code = entryBody(draft, node, target, body, entry);
  // The runtime puts the body or a wrapper in its place. In an import cycle, it may be called before that.
  const starter = `function ${target}(){${draft.module};return ${target}.apply(this,arguments)}`;
  draft.text.appendRight(node.start, `function ${entry}(${placeholdersFor(draft, node)})${code}${starter} `);
  if (node.id) draft.text.replace(node.id, body);
  else draft.text.appendRight(nameOffset(draft, node), ` ${body}`);
  return `[${literal(facts)},${entry},${body},(fn)=>${target}=fn]`;
}

/** Where an anonymous function's name would be. */
function nameOffset(draft: Draft, node: FunctionNode): number {
  const head = /^(?:async|function|\*|\s|\/\*[^]*?\*\/|\/\/.*)*/.exec(draft.sourceOf(node))!;
  return node.start + head[0].length;
}

function rewriteExpression(draft: Draft, node: AnyFunctionNode, name: string): void {
  const ownName = node.id?.name ?? inferredName(node) ?? '';
  const facts: FunctionFacts = { name, params: paramsOf(node), ...(ownName !== name && { ownName }) };
  const hasPrototype = node.type === 'FunctionExpression' && (node.generator || !node.async);
  if (node.id && mentionsItself(draft, node)) {
    // Within itself, its name has to mean the entry.
    const self = draft.sourceOf(node.id);
    draft.text.replace(node.id, '');
    draft.rewritten.add(node);
    draft.wrap(node, `((${self})=>${self}=`, ')()');
  }
  draft.wrap(node, `${draft.module}.function(${literal(facts)},`, `,${entryFactory(draft, node, hasPrototype)})`);
}

function mentionsItself(draft: Draft, { id, end }: AnyFunctionNode): boolean {
  return draft.sourceOf({ start: id!.end, end }).includes(draft.sourceOf(id!));
}

/** Each entry has code of its own, so that V8 learns about each one apart. */
function entryFactory(draft: Draft, fn: AnyFunctionNode, hasPrototype: boolean): string {
  const cell = `${draft.prefix}cell`;
  const rest = `(${placeholdersFor(draft, fn)})${entryBody(draft, fn, `${cell}.target`, hasPrototype ? `${cell}.body` : undefined)}`;
  return `(${cell})=>${hasPrototype ? `function${rest}` : `({entry${rest}}).entry`}`;
}

function entryBody(
  draft: Draft,
  fn: AnyFunctionNode,
  target: string,
  constructor: string | undefined,
  name = '',
): string {
  // A sloppy entry would box `this` before the body saw it.
  const directive = NOT_IN_STRICT_CODE.test(name) ? '' : '"use strict";';
  // `construct` gives each object a layout of its own, which is slow, so it is kept for a body that could tell.
  const couldTell = fn.async || fn.generator || /\bnew\W*\.|\beval\b/.test(draft.sourceOf(fn));
  const built = couldTell
    ? `${draft.module}.construct(${constructor},arguments,new.target)`
    : `${constructor}.apply(this,arguments)`;
  const construction = constructor ? `new.target?${built}:` : '';
  return `{${directive}return ${construction}${target}.apply(this,arguments)}`;
}
