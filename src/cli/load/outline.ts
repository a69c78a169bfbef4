/** Reads from a file's source what importing it cannot reveal. */

import { visitorKeys, type Class, type Node } from 'oxc-parser';
import { FIELD_DEFINER, VALUE_CARRIER, type DeclaredFunction, type DeclaredMember } from '../../weaver/inspect.js';
import { parseSource, positionAt } from '../../transform/parse.js';

export interface ClassOutline {
  readonly name: string;
  readonly line: number;
  /** The offset just inside its opening brace. */
  readonly bodyStart: number;
  /** What it extends: a name such as `Base` or `lib.Base`, or `null` for anything that only running it can tell. */
  readonly base: string | null | undefined;
  readonly isDecorated: boolean;
  readonly members: readonly DeclaredMember[];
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
  };
  for (const statement of program.body) readStatement(statement, outline);

  const imported = importedNamesOf(program.body);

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
    const refer = (expression: Node | null | undefined): string | undefined => {
      const path = pathOf(expression);
      if (path === undefined || shadowed.includes(path.split('.')[0])) return undefined;
      outline.references.add(path);
      return path;
    };
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      const name = node.id?.name ?? (parent.type === 'VariableDeclarator' ? pathOf(parent.id) : undefined) ?? '';
      outline.classes.push({
        name,
        line: positionAt(source, node.id?.start ?? node.body.start).line,
        bodyStart: node.body.start + 1,
        base: node.superClass ? (refer(node.superClass) ?? null) : undefined,
        isDecorated: isDecorated(node),
        members: membersOf(node),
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

function membersOf({ body }: Class): DeclaredMember[] {
  const members: DeclaredMember[] = [];
  for (const element of body.body) {
    if (element.type !== 'MethodDefinition' && element.type !== 'PropertyDefinition') continue;
    const name = element.computed && element.key.type !== 'Literal' ? undefined : keyOf(element.key);
    const { static: isStatic } = element;
    const fn = functionOf(element.value);
    if (name === undefined) continue;
    if (!('kind' in element)) {
      if (!element.declare) members.push(...fieldOf(name, element.value, isStatic));
    } else if (element.kind === 'constructor') members.push(...assignedIn(element.value));
    else if (fn) members.push({ name, form: element.kind, isStatic, fn });
  }
  return members;
}

/** The fields that a constructor makes. */
function assignedIn(node: Node): DeclaredMember[] {
  if (node.type === 'TSParameterProperty') return fieldOf(paramNameOf(node), undefined, false);
  const within = childrenOf(node).flatMap((child) => (/Function|Class/.test(child.type) ? [] : assignedIn(child)));
  if (node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression' && !node.left.computed) {
    if (node.left.object.type === 'ThisExpression')
      return [...within, ...fieldOf(keyOf(node.left.property), node.right, false)];
  }
  // A compiler's stand-in for a field: __publicField(this, "name", value).
  if (node.type === 'CallExpression' && FIELD_DEFINER.test(pathOf(node.callee) ?? '')) {
    const [target, key, value] = node.arguments;
    if (target?.type === 'ThisExpression' && key?.type === 'Literal') return fieldOf(keyOf(key), value, false);
  }
  return within;
}

function fieldOf(name: string | undefined, value: Node | null | undefined, isStatic: boolean): DeclaredMember[] {
  const callee = value?.type === 'CallExpression' ? value.callee : undefined;
  const bound = callee?.type === 'MemberExpression' && keyOf(callee.property) === 'bind' ? callee.object : undefined;
  // A method that is bound under its own name is still that method.
  if (
    name === undefined ||
    (bound && bound.type === 'MemberExpression' && bound.object.type === 'ThisExpression' && lastNameOf(bound) === name)
  )
    return [];
  return [{ name, form: 'field', isStatic, fn: bound ? { isAsync: false, params: [] } : functionOf(value) }];
}

function functionOf(node: Node | null | undefined): DeclaredFunction | undefined {
  switch (node?.type) {
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return { isAsync: node.async, params: node.params.map(paramNameOf).filter((name) => name !== 'this') };
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
      return functionOf(node.expression);
    case 'SequenceExpression':
      return functionOf(node.expressions.at(-1));
    case 'CallExpression':
      return VALUE_CARRIER.test(lastNameOf(node.callee) ?? '')
        ? node.arguments.map(functionOf).find(Boolean)
        : undefined;
    default:
      return undefined;
  }
}

function paramNameOf(node: Node): string | undefined {
  if (node.type === 'TSParameterProperty') return paramNameOf(node.parameter);
  if (node.type === 'AssignmentPattern') return paramNameOf(node.left);
  return node.type === 'RestElement' ? paramNameOf(node.argument) : pathOf(node);
}

function keyOf(node: Node): string | undefined {
  if (node.type === 'PrivateIdentifier') return `#${node.name}`;
  return node.type === 'Literal' ? String(node.value) : pathOf(node);
}

/** The text of `a` or `a.b.c`. */
function pathOf(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Identifier') return node.name;
  if (node?.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier') return undefined;
  const object = pathOf(node.object);
  return object && `${object}.${node.property.name}`;
}

function lastNameOf(node: Node): string | undefined {
  if (node.type === 'SequenceExpression') return lastNameOf(node.expressions.at(-1)!);
  return node.type === 'MemberExpression' ? keyOf(node.property) : pathOf(node);
}

function childrenOf(node: Node): Node[] {
  return (visitorKeys[node.type] ?? [])
    .flatMap((key) => Reflect.get(node, key) as Node | null | undefined | (Node | null)[])
    .filter((child) => child != null);
}
