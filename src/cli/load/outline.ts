/** Reads from a file's source what importing it cannot reveal. */

import type { CallExpression, Node } from 'oxc-parser';
import type { DeclaredFunction, DeclaredMember } from '../../weaver/inspect.js';
import { parseSource, positionAt } from '../../transform/parse.js';
import { abstractMethodsOf, aliasesOf, functionOf, membersOf } from './class-members.js';
import { childrenOf, keyOf, lastNameOf, pathOf } from './syntax.js';

export interface ClassOutline {
  readonly name: string;
  readonly line: number;
  /** The offset just inside its opening brace. */
  readonly bodyStart: number;
  /** What it extends: a name such as `Base` or `lib.Base`, or `null` for anything that only running it can tell. */
  readonly base: string | null | undefined;
  readonly isDecorated: boolean;
  readonly members: readonly DeclaredMember[];
  readonly abstractMethods: readonly string[];
  /** The fields that start out as a plain name, each with that name. */
  readonly aliases: ReadonlyMap<string, string>;
}

/** A call whose result the command must see, wherever the program keeps it. */
export interface CallOutline {
  /** What the source calls the thing that it makes or weaves. */
  readonly name: string;
  /** Whether it gives a handle, whose `target` is that thing. */
  readonly givesHandle: boolean;
  readonly start: number;
  readonly end: number;
}

const WATCHED_CALLS = new Set(['weave', 'weaveContainer', 'advise', 'createChildContainer', 'Weaver']);

export interface ModuleOutline {
  readonly hasModuleSyntax: boolean;
  readonly classes: ClassOutline[];
  readonly functions: Map<string, DeclaredFunction>;
  /** An outer call comes before those within it. */
  readonly calls: CallOutline[];
  /** The names worth evaluating once it has loaded: its variables, and what it extends or weaves. */
  readonly references: Set<string>;
  readonly exported: Set<string>;
  /** The names that follow `new`. */
  readonly constructed: Set<string>;
  /** The names that are given to a call which applies aspects, with its line, except where that is for a child container. */
  readonly applied: Map<string, number>;
}

export function outlineOf(file: string, source: string): ModuleOutline {
  const { program, hasModuleSyntax } = parseSource(file, source, syntaxError);
  const outline: ModuleOutline = {
    hasModuleSyntax,
    classes: [],
    functions: new Map(),
    calls: [],
    references: new Set(),
    exported: new Set(),
    constructed: new Set(),
    applied: new Map(),
  };
  for (const statement of program.body) readStatement(statement, outline);

  const imported = importedNamesOf(program.body);

  const isForChild: Node[] = [];
  const visit = (node: Node, parent: Node, shadowed: readonly (string | undefined)[], holder?: string): void => {
    if ('declare' in node && node.declare) return;
    if ((node.type === 'CallExpression' || node.type === 'NewExpression') && !isBoundInPlace(node, parent)) {
      const local = lastNameOf(node.callee) ?? '';
      const callee = imported.get(local) ?? local;
      if (WATCHED_CALLS.has(callee)) {
        const name = pathOf(node.arguments[0]) ?? holder ?? '(unnamed)';
        outline.calls.push({ name, givesHandle: callee === 'weave', start: node.start, end: node.end });
      }
    }
    if (
      node.type === 'CallExpression' &&
      appliesAspects(node, imported) &&
      !isForChild.some(({ start, end }) => start < node.start && node.end < end)
    ) {
      for (const name of node.arguments.flatMap(namesIn)) {
        outline.applied.set(name, positionAt(source, node.start).line);
        outline.references.add(name);
      }
    } else if (functionOf(node) && source.slice(node.start, node.end).includes('createChildContainer'))
      isForChild.push(node);
    const refer = (expression: Node | null | undefined): string | undefined => {
      const path = pathOf(expression);
      if (path === undefined || shadowed.includes(path.split('.')[0])) return undefined;
      outline.references.add(path);
      return path;
    };
    if (node.type === 'PropertyDefinition' && node.value?.type === 'Identifier') refer(node.value);
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      const name = node.id?.name ?? (parent.type === 'VariableDeclarator' ? pathOf(parent.id) : undefined) ?? '';
      outline.classes.push({
        name,
        line: positionAt(source, node.id?.start ?? node.body.start).line,
        bodyStart: node.body.start + 1,
        base: node.superClass ? (refer(node.superClass) ?? null) : undefined,
        isDecorated: isDecorated(node),
        members: membersOf(node),
        abstractMethods: abstractMethodsOf(node),
        aliases: aliasesOf(node),
      });
    } else if (node.type === 'NewExpression') outline.constructed.add(lastNameOf(node.callee) ?? '');
    else if (node.type === 'CallExpression' && lastNameOf(node.callee) === 'weave') refer(node.arguments[0]);
    const params = functionOf(node)?.params;
    const within = params ? [...shadowed, ...params] : shadowed;
    for (const child of childrenOf(node)) visit(child, node, within, nameGivenBy(node) ?? holder);
  };
  visit(program, program, []);
  return outline;
}

function appliesAspects(
  { callee, arguments: [first] }: CallExpression,
  imported: ReadonlyMap<string, string | undefined>,
): boolean {
  const name = lastNameOf(callee) ?? '';
  if (name.startsWith('register')) return first !== undefined && lastNameOf(first) === 'ASPECT';
  return name === 'use' ? /weaver/i.test(pathOf(callee) ?? '') : (imported.get(name) ?? name) === 'weaveContainer';
}

function namesIn(node: Node): string[] {
  if (node.type === 'Property') return namesIn(node.value);
  if (node.type === 'Identifier') return [node.name];
  return /^(Array|Object|New)Expression$/.test(node.type) ? childrenOf(node).flatMap(namesIn) : [];
}

/** By local name, where that is another. */
function importedNamesOf(statements: readonly Node[]): Map<string, string | undefined> {
  const specifiers = statements.flatMap((each) => (each.type === 'ImportDeclaration' ? each.specifiers : []));
  return new Map(
    specifiers.flatMap((each) => (each.type === 'ImportSpecifier' ? [[each.local.name, keyOf(each.imported)]] : [])),
  );
}

/** A decorator, or a link of an optional chain, means something else inside another call. */
function isBoundInPlace(node: Node, parent: Node): boolean {
  const isOptional = (link: Node): boolean =>
    link.type === 'CallExpression'
      ? link.optional || isOptional(link.callee)
      : link.type === 'MemberExpression'
        ? link.optional || isOptional(link.object)
        : link.type === 'TSNonNullExpression' && isOptional(link.expression);
  return parent.type === 'Decorator' || isOptional(node);
}

function nameGivenBy(node: Node): string | undefined {
  switch (node.type) {
    case 'VariableDeclarator':
      return variablesOf(node.id)[0];
    case 'FunctionDeclaration':
      return node.id?.name;
    case 'AssignmentExpression':
      return lastNameOf(node.left);
    case 'Property':
    case 'PropertyDefinition':
      return keyOf(node.key);
    default:
      return undefined;
  }
}

function variablesOf(pattern: Node): string[] {
  if (pattern.type === 'Identifier') return [pattern.name];
  if (pattern.type === 'Property') return variablesOf(pattern.value);
  if (pattern.type === 'AssignmentPattern') return variablesOf(pattern.left);
  return /Pattern$|^RestElement$/.test(pattern.type) ? childrenOf(pattern).flatMap(variablesOf) : [];
}

function syntaxError(file: string, source: string, at: number, cause: string): Error {
  const { line, column } = positionAt(source, at);
  return new SyntaxError(`${file}:${line}:${column} does not parse: ${cause}. Fix it.`);
}

function readStatement(statement: Node, { functions, references, exported }: ModuleOutline): void {
  const isExport = statement.type === 'ExportNamedDeclaration';
  const node = (isExport || statement.type === 'ExportDefaultDeclaration' ? statement.declaration : null) ?? statement;
  if ('declare' in node && node.declare) return;
  if (isExport) for (const specifier of statement.specifiers) exported.add(keyOf(specifier.exported) ?? 'default');
  const declared: (readonly [string | undefined, Node | null])[] =
    node.type === 'VariableDeclaration'
      ? node.declarations.flatMap(({ id, init }) =>
          variablesOf(id).map((name) => [name, id.type === 'Identifier' ? init : null] as const),
        )
      : node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration' || node.type === 'TSEnumDeclaration'
        ? [[node.id?.name, node]]
        : [];
  for (const [name, value] of declared) {
    if (name === undefined) continue;
    if (isExport) exported.add(name);
    if (value?.type !== 'TSEnumDeclaration') references.add(name);
    const fn = functionOf(value);
    if (fn) functions.set(name, fn);
  }
}

function isDecorated(node: Node): boolean {
  return node.type === 'Decorator' || childrenOf(node).some(isDecorated);
}
