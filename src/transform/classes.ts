/** Has each class enroll itself. Its public methods stay as they are written, since the weaver can reach those. */

import type { Class, Node } from 'oxc-parser';
import type { Addition } from './additions.js';
import { reportSteps, stepsAfter, type FollowingStatement } from './following-statements.js';
import { isDecoration } from './compiled.js';
import { literal, type Draft } from './draft.js';
import type { ClassFacts, MemberFacts } from './facts.js';
import { constructorOf, rewriteFields, rewriteStatics } from './fields.js';
import { lendsThis, rewriteConstructorFunction, rewriteMethod } from './writes.js';
import { rewritePrivates } from './privates.js';
import {
  ancestorsOf,
  findOwn,
  firstBeside,
  inferredName,
  isFunctionExpression,
  keyName,
  paramsOf,
  pathOf,
} from './syntax.js';
import { selfIn, siblingsOf, startOf, valueOf, variablesOf, type AnyFunctionNode } from './syntax.js';

const ONCE =
  /^(ClassDeclaration|VariableDeclaration|ExpressionStatement|ReturnStatement|Export\w+|TSExportAssignment)$/;

export function rewriteClass(draft: Draft, type: Class): void {
  const handle = draft.newName();
  const enclosing = enclosingStatement(type);
  const variables = type.type === 'ClassDeclaration' ? (type.id ? [type.id.name] : []) : variablesOf(type);
  const steps = enclosing ? stepsAfter(type, enclosing, variables) : [];
  const isDecoratedHere = hasDecorators(type);

  draft.text.appendLeft(type.body.start + 1, `static{${handle}.define(${selfIn(type)})}`);
  for (const member of type.body.body) {
    const isPublicMethod = member.type === 'MethodDefinition' && member.key.type !== 'PrivateIdentifier';
    const last = isPublicMethod && member.kind === 'method' ? member.decorators.at(-1) : undefined;
    if (last) draft.text.appendLeft(last.end, ` @${handle}.method `);
  }
  const lastDecorator = type.decorators.at(-1);
  if (lastDecorator) draft.text.appendLeft(lastDecorator.end, ` @${handle}.define `);
  const assigned = rewriteFields(draft, type, handle);
  const privates = rewritePrivates(draft, type, enclosing?.parent ?? undefined);
  rewriteStatics(draft, type, handle);
  if (isDecoratedHere && !steps.some((step) => step.isDecoration)) {
    // Legacy decorators, which only a declaration can have, run after all its static code.
    if (type.type === 'ClassDeclaration') draft.text.appendLeft(enclosing!.end, `;${handle}.settle();`);
    else draft.text.appendLeft(type.body.end - 1, `;static{${handle}.settle(this)}`);
  }
  reportSteps(draft, steps, handle, 'update');

  const constructor = constructorOf(type);
  const ownName = enclosing || type.id ? undefined : inferredName(type);
  const facts: ClassFacts = {
    name: draft.compiledName(type) ?? type.id?.name ?? variables[0] ?? inferredName(type) ?? propertyNameOf(type) ?? '',
    ...(ownName && { ownName }),
    ...(constructor && { params: paramsOf(constructor) }),
    members: [...type.body.body.flatMap(memberFacts), ...assigned],
    ...(lendsThis(type) && { lendsThis: true }),
    ...(privates.state.length > 0 && { privateState: privates.state }),
    ...((isDecoratedHere || steps.some((step) => step.isDecoration)) && { isDecorated: true }),
    ...(draft.mayFreeze && { mayBeFrozen: true }),
  };
  const cells = [...privates.cells].map(([cell, each]) => `,${cell}=${handle}.cell(${literal(each)})`);
  declareBefore(draft, type, enclosing, `const ${handle}=${draft.module}.class(${literal(facts)})${cells.join('')};`);
}

/** Enrolls each function whose prototype is given methods. */
export function rewriteConstructorFunctions(draft: Draft, additions: readonly Addition[]): void {
  const seen = new Set<Node>();
  for (const write of draft.prototypeWrites) {
    const statement = enclosingStatement(write);
    const name = write.type === 'AssignmentExpression' ? pathOf(write.left)!.split('.')[0]! : '';
    const fn = statement && functionBeside(statement, name)?.fn;
    if (!fn || seen.has(fn)) continue;
    seen.add(fn);
    const steps = stepsAfter(write, statement, [name]).map((step) => ({ ...step, isDecoration: false }));
    const { handle, declaration } = describeFunction(draft, fn, name, steps, additions);
    draft.text.prependRight(statement.start, declaration);
    // A declaration may be handed to other code before its first method, as to a plugin that adds more.
    const isReplaced = steps.some(({ expression }) => findOwn(expression, (node) => replaces(node, name)).length > 0);
    if (fn.type === 'FunctionDeclaration' && !isReplaced) insertAtTop(draft, statement, `${handle}.define(${name});`);
    reportSteps(draft, steps, handle, 'define');
  }
  // The rest get all their methods from a distance, so they are enrolled as soon as they exist.
  for (const { node, typeName: name } of additions) {
    const found = name && [node, ...ancestorsOf(node)].map((each) => functionBeside(each, name)).find(Boolean);
    if (!found || seen.has(found.fn)) continue;
    const { fn, statement } = found;
    seen.add(fn);
    const { handle, declaration } = describeFunction(draft, fn, name, [], additions);
    const code = `;${declaration}${handle}.define(${name});`;
    if (fn.type === 'FunctionDeclaration') insertAtTop(draft, statement, code);
    else draft.text.appendLeft(statement.end, code);
  }
}

function replaces(node: Node, typeName: string): boolean {
  return node.type === 'AssignmentExpression' && pathOf(node.left) === `${typeName}.prototype`;
}

function insertAtTop(draft: Draft, statement: Node, code: string): void {
  draft.text.prependRight(startOf(firstBeside(statement)!), code);
}

function describeFunction(
  draft: Draft,
  fn: AnyFunctionNode,
  name: string,
  steps: readonly FollowingStatement[],
  additions: readonly Addition[],
): { handle: string; declaration: string } {
  draft.rewritten.add(fn);
  // The function is hoisted, and may be called before any statement has run, so its handle is hoisted too.
  const [variable, getter] = [draft.newName(), draft.newName()];
  const handle = `${getter}()`;
  const writes = new Set([
    ...steps.map(({ expression }) => expression),
    ...additions.flatMap(({ node, typeName }) => (typeName === name ? node : [])),
  ]);
  const members = [...writes].flatMap((write) => assignedMember(write, name));
  const methods = steps.flatMap(({ expression }) => findOwn(expression, ({ type }) => type === 'FunctionExpression'));
  for (const method of methods) if (method !== fn) rewriteMethod(draft, method, handle);
  const facts: ClassFacts = {
    name: draft.compiledName(fn) ?? name,
    params: paramsOf(fn),
    members: [...members, ...rewriteConstructorFunction(draft, fn, handle)],
    ...(lendsThis(fn) && { lendsThis: true }),
    ...(draft.mayFreeze && { mayBeFrozen: true }),
  };
  const declaration = `var ${variable};function ${getter}(){return ${variable}??=${draft.module}.class(${literal(facts)})}`;
  return { handle, declaration };
}

/** The function of that name which is declared among the same statements as the node, if that is a statement. */
function functionBeside(node: Node, name: string): { fn: AnyFunctionNode; statement: Node } | undefined {
  for (const statement of siblingsOf(node) ?? []) {
    const fn = functionNamed(statement, name);
    if (fn) return { fn, statement };
  }
  return undefined;
}

/** The statement that evaluates the node exactly once, and before which another statement may go. */
function enclosingStatement(node: Node): Node | undefined {
  if (siblingsOf(node)) return ONCE.test(node.type) ? node : undefined;
  const { parent } = node;
  return !parent || parent.type === 'ClassBody' || parent.type.includes('Function')
    ? undefined
    : enclosingStatement(parent);
}

/** A class may be evaluated many times, and each evaluation needs variables of its own. */
function declareBefore(draft: Draft, type: Class, enclosing: Node | undefined, declaration: string): void {
  if (enclosing) {
    draft.text.prependRight(startOf(enclosing), declaration);
    return;
  }
  const outside = [type.superClass, ...type.body.body.map((member) => ('key' in member ? member.key : null))];
  const [pause] = outside.flatMap((node) =>
    node ? findOwn(node, (each) => each.type === 'AwaitExpression' || each.type === 'YieldExpression') : [],
  );
  if (pause)
    throw draft.refuse(pause, 'this class expression awaits or yields', 'Give the class a statement of its own');
  draft.wrap(type, `((()=>{${declaration}return `, '})())');
}

function hasDecorators(type: Class): boolean {
  const isDecorated = (node: Node): boolean => 'decorators' in node && Boolean(node.decorators?.length);
  return (
    isDecorated(type) ||
    type.body.body.some(
      (member) =>
        isDecorated(member) ||
        (member.type === 'MethodDefinition' && member.value.params.some(isDecorated)) ||
        (member.type === 'StaticBlock' && findOwn(member, isDecoration).length > 0),
    )
  );
}

function memberFacts(member: Node): MemberFacts[] {
  if (member.type !== 'MethodDefinition' && member.type !== 'PropertyDefinition') return [];
  const name = keyName(member);
  const fn = member.value && valueOf(member.value);
  if (name === undefined || member.key.type === 'PrivateIdentifier' || !isFunctionExpression(fn)) return [];
  if (member.type === 'MethodDefinition' && (member.kind === 'constructor' || member.kind === 'get')) return [];
  return [{ name, params: paramsOf(fn), ...(member.static && { isStatic: true }) }];
}

/** `exports.Vault = class {}` has no name of its own. */
function propertyNameOf({ parent }: Class): string | undefined {
  if (parent?.type !== 'AssignmentExpression' || pathOf(parent.left) === 'module.exports') return undefined;
  return keyName(parent.left);
}

function functionNamed(statement: Node, name: string): AnyFunctionNode | undefined {
  const node = 'declaration' in statement && statement.declaration ? statement.declaration : statement;
  if (node.type === 'FunctionDeclaration') return node.id?.name === name && node.body ? node : undefined;
  if (node.type !== 'VariableDeclaration') return undefined;
  const { init } = node.declarations.find(({ id }) => id.type === 'Identifier' && id.name === name) ?? {};
  const value = init && valueOf(init);
  return value?.type === 'FunctionExpression' ? value : undefined;
}

function assignedMember(write: Node, typeName: string): MemberFacts[] {
  const fn = valueOf(write);
  if (write.type !== 'AssignmentExpression' || !isFunctionExpression(fn)) return [];
  const name = keyName(write.left);
  const isStatic = pathOf(write.left) === `${typeName}.${name}`;
  return name === undefined ? [] : [{ name, params: paramsOf(fn), ...(isStatic && { isStatic }) }];
}
