import type MagicString from 'magic-string';
import type { CallExpression, Node, Program } from 'oxc-parser';
import type { HeddleError } from '../errors.js';
import { Edits } from './edits.js';
import { untransformable } from './parse.js';
import { calleeName, carriersOf, isFunctionExpression, isNamingCall, keyName, pathOf } from './syntax.js';
import { variablesOf, walk, type AnyFunctionNode } from './syntax.js';

const FREEZES = /^Object\.(freeze|seal|preventExtensions)$/;
const DEFINES = /^(assign|defineProperty|defineProperties)$/;
const NEEDS_SEMICOLON =
  /^(ExpressionStatement|VariableDeclaration|ExportDefaultDeclaration|PropertyDefinition|AccessorProperty)$/;

/** A file that is being rewritten. No edit adds or removes a line break, so every line keeps its number. */
export class Draft {
  readonly text: Edits;
  /** The statements that run once, as the file loads. */
  readonly topLevel: readonly Node[];
  /** Starts every name that is added, and occurs nowhere in the source. */
  readonly prefix: string;
  /** An expression for the file's `SourceModule`, which works even before the file has begun to run. */
  readonly module: string;

  readonly classes: Node[] = [];
  readonly functions: AnyFunctionNode[] = [];
  readonly calls: CallExpression[] = [];
  /** Assignments to `X.prototype` or a member of it. */
  readonly prototypeWrites: Node[] = [];
  /** Each `X.prototype`. */
  readonly prototypes: Node[] = [];
  /** Assignments to a member of anything, and calls of `Object.assign` and its kin. */
  readonly memberWrites: Node[] = [];
  /** For each expression that stands beside classes, the variables of those which are woven again after it. */
  readonly followed = new Map<Node, Set<string>>();
  /** Calls of `Object.freeze` and its kin. */
  readonly freezes: CallExpression[] = [];
  /** Whether something that may freeze is used in any other way, as `deepFreeze` from a library is. */
  mayFreeze = false;
  usesCommonJs = false;
  /** The functions whose own text is changed, apart from the name of a declaration, and the additions to classes. */
  readonly rewritten = new Set<Node>();
  /** The functions that stand for private methods, outside their classes. */
  readonly adopted = new Set<Node>();

  readonly #file: string;
  readonly #source: string;
  readonly #compiledNames = new Map<Node | string, string>();
  readonly #terminated = new Set<Node>();
  readonly #wraps: { node: Node; before: string; after: string }[] = [];
  #count = 0;

  constructor(file: string, source: string, program: Program, isMarked: boolean) {
    this.#file = file;
    this.#source = source;
    this.topLevel = topLevelOf(program);
    this.text = new Edits(source, isMarked);
    let prefix = '$h$';
    while (source.includes(prefix)) prefix += '$';
    this.prefix = prefix;
    this.module = `${prefix}module()`;
    walk(program, (node) => this.#survey(node));
  }

  newName(): string {
    return `${this.prefix}${this.#count++}`;
  }

  /** Of two wraps of one node, the later is further in. */
  wrap(node: Node, before: string, after: string): void {
    this.#wraps.push({ node, before, after });
    // A line break ends a statement after `() => {}`, but may not after the bracket that is added here.
    let outer = node.parent;
    while (outer?.end === node.end && !NEEDS_SEMICOLON.test(outer.type)) outer = outer.parent;
    if (outer?.end !== node.end || node.type === 'ReturnStatement' || this.#terminated.has(outer)) return;
    if (outer.type === 'VariableDeclaration' && /^For/.test(outer.parent!.type)) return;
    this.#terminated.add(outer);
    this.text.appendLeft(node.end, ';');
  }

  /** Writes the wraps, from the outside in, since many may start or end in one place. */
  finish(): MagicString {
    const wraps = this.#wraps.splice(0).sort((a, b) => a.node.start - b.node.start || b.node.end - a.node.end);
    for (const { node, before, after } of wraps) {
      this.text.appendRight(node.start, ` ${before}`);
      this.text.prependLeft(node.end, after);
    }
    return this.text.result;
  }

  sourceOf({ start, end }: { start: number; end: number }): string {
    return this.#source.slice(start, end);
  }

  /** The name that a function or a class had before a compiler changed it, if the compiler kept that. */
  compiledName(node: Node): string | undefined {
    const id = 'id' in node && node.id?.type === 'Identifier' ? [node.id.name] : [];
    const keys = [...carriersOf(node), ...id, ...variablesOf(node)];
    return keys.map((key) => this.#compiledNames.get(key)).find((name) => name !== undefined);
  }

  refuse(node: Node, cause: string, fix: string): HeddleError {
    return untransformable(this.#file, this.#source, node.start, cause, fix);
  }

  #survey(node: Node): boolean {
    if ('declare' in node && node.declare) return false;
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') this.classes.push(node);
    else if (node.type === 'FunctionDeclaration' || isFunctionExpression(node)) this.functions.push(node);
    else if (node.type === 'CallExpression') this.#surveyCall(node);
    else if (node.type === 'AssignmentExpression') {
      if (/^[^.]+\.prototype(\.[^.]+)?$/.test(pathOf(node.left) ?? '')) this.prototypeWrites.push(node);
      if (node.left.type === 'MemberExpression') this.memberWrites.push(node);
    } else if (node.type === 'MemberExpression') {
      if (keyName(node) === 'prototype') this.prototypes.push(node);
    } else if (node.type === 'Identifier') {
      this.usesCommonJs ||= node.name === 'require' || node.name === 'module' || node.name === 'exports';
      this.mayFreeze ||= /freeze|seal|harden/i.test(node.name) && this.freezes.at(-1)?.callee !== node.parent;
    }
    return true;
  }

  #surveyCall(call: CallExpression): void {
    const [target, name] = call.arguments;
    if (calleeName(call)?.startsWith('_')) this.calls.push(call);
    if (DEFINES.test(calleeName(call) ?? '')) this.memberWrites.push(call);
    if (target && target.type !== 'SpreadElement' && FREEZES.test(pathOf(call.callee) ?? '')) this.freezes.push(call);
    if (!isNamingCall(call) || !target || name?.type !== 'Literal' || typeof name.value !== 'string') return;
    const owner = call.parent?.parent;
    const type = target.type === 'ThisExpression' && owner?.type === 'StaticBlock' ? owner.parent?.parent : undefined;
    const key = type ?? (target.type === 'Identifier' ? target.name : target);
    // tsc uses one variable for many classes, each in a scope of its own.
    if (key !== '_classThis') this.#compiledNames.set(key, name.value);
  }
}

/** A script may be wrapped whole in a function that is called at once, as tsx wraps CommonJS. */
function topLevelOf({ body }: Program): readonly Node[] {
  const [only, ...others] = body.filter((statement) => {
    const expression = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
    const isFileName = expression?.type === 'AssignmentExpression' && pathOf(expression.left) === '__filename';
    return expression?.type !== 'Literal' && !isFileName;
  });
  const call = only?.type === 'ExpressionStatement' && others.length === 0 ? only.expression : undefined;
  if (call?.type !== 'CallExpression' || call.arguments.some(({ type }) => type !== 'ThisExpression')) return body;
  const { callee } = call;
  const fn = callee.type === 'MemberExpression' && calleeName(call) === 'call' ? callee.object : callee;
  const isWrapper = isFunctionExpression(fn) && !fn.generator;
  return isWrapper && fn.body?.type === 'BlockStatement' && fn.body.body.length > 0 ? fn.body.body : body;
}

/** A value as code. Whatever text it holds stays text, on one line, even inside a `script` element. */
export function literal(value: unknown): string {
  return JSON.stringify(value).replace(
    /[<\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
