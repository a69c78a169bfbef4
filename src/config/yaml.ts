import { isAlias, isMap, isNode, isScalar, isSeq, Lexer, parseDocument, Parser, type Document } from 'yaml';
import { messageOf } from '../errors.js';
import { lineAt, repeatedKey, type Faults, type Path } from './faults.js';
import { MAX_DEPTH, MAX_SYNTAX_ERRORS, tooDeep } from './limits.js';
import { isPointcutPath } from './schema.js';

/** A line whose value starts with a character that YAML keeps for itself. */
const RESERVED_START = /^(\s*(?:-\s+)?(?:[\w$-]+:\s+)?)((?:[*@!&%`]|[{[][^:'"]*[}\]][^\s,}\]]).*?)(\s+#\s.*)?$/;

export function readYaml(original: string, faults: Faults): unknown {
  let text = original;
  let document = parse(text, faults);
  if (document.errors.length > 0) document = parse((text = quoteBrokenLines(text, document, faults)), faults);
  for (const { code, message, pos } of document.errors) {
    const line = lineAt(text, pos[0]);
    const hasWildcard = /[*@!]/.test(text.split('\n')[line - 1] ?? '');
    let fix = hasWildcard ? "Put pointcuts and globs in 'quotes'." : 'Fix the syntax.';
    if (code === 'TAB_AS_INDENT') fix = 'Indent with spaces.';
    faults.atLine(line, `This is not valid YAML: ${message}. ${fix}`);
  }
  if (document.errors.length > 0) throw faults.toError();

  faults.lineOf = (path) => lineAt(text, offsetOf(document.contents, path));
  inspect(document.contents, [], { document, text, faults, anchors: new Set() });
  try {
    return document.toJS();
  } catch (error) {
    faults.at([], `${messageOf(error)}. Use fewer aliases.`);
    throw faults.toError();
  }
}

function parse(text: string, faults: Faults): Document {
  const options = { prettyErrors: false, uniqueKeys: false, schema: 'core', logLevel: 'error' } as const;
  const document = parseDocument(withinLimits(text, faults), options);
  document.errors.splice(MAX_SYNTAX_ERRORS);
  return document;
}

/** Runs the parser a token at a time, to refuse deep nesting before it uses up the stack, and to cut off a flood of errors. */
function withinLimits(text: string, faults: Faults): string {
  const parser = new Parser();
  let errors = 0;
  for (const token of new Lexer().lex(text)) {
    for (const { type } of parser.next(token)) if (type === 'error') errors++;
    if (errors > MAX_SYNTAX_ERRORS) return text.slice(0, parser.offset);
    // The stack also holds the document and the current value.
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(`${faults.file}:${lineAt(text, parser.offset)}`);
  }
  return text;
}

function needsQuotes(written: string, reading: string): string {
  return `Without quotes, YAML ${reading}. Write '${written.replaceAll("'", "''")}'.`;
}

/** Reports the values that broke the parser for want of quotes, and quotes them, so that the rest can be checked too. */
function quoteBrokenLines(text: string, document: Document, faults: Faults): string {
  const broken = new Set(document.errors.map(({ pos }) => lineAt(text, pos[0])));
  const lines = text.split('\n').map((line, index) => {
    const [, key, value] = (broken.has(index + 1) && RESERVED_START.exec(line)) || [];
    if (!key?.trim() || !value) return line;
    faults.atLine(index + 1, needsQuotes(value, `cannot read a value that starts with ${value.charAt(0)}`));
    return key + JSON.stringify(value);
  });
  return lines.join('\n');
}

interface Source {
  readonly document: Document;
  readonly text: string;
  readonly faults: Faults;
  /** Those of the values so far. To resolve an alias takes a pass over the document. */
  readonly anchors: Set<string | undefined>;
}

/** Finds repeated keys, and the values that YAML reads without complaint, but not as their author meant. */
function inspect(node: unknown, path: Path, source: Source): void {
  if (!isNode(node)) return;
  const { document, text, faults } = source;
  source.anchors.add(node.anchor);
  const misreading = misreadingOf(node, path, source);
  if (misreading) {
    const line = text.split('\n')[lineAt(text, node.range![0]) - 1]!;
    const written = /^\s*(?:-\s+)?(?:[\w$-]+:\s+)?(.*?)(?:\s+#\s.*)?$/.exec(line)![1]!;
    faults.at(path, needsQuotes(written, misreading));
    // An alias to nothing would keep the rest from being read.
    if (isAlias(node)) document.setIn(path, null);
  } else if (isSeq(node)) node.items.forEach((item, index) => inspect(item, [...path, index], source));
  else if (isMap(node)) {
    const seen = new Set<string>();
    for (const { key, value } of node.items) {
      const name = String(key);
      if (seen.has(name)) faults.atLine(lineAt(text, isNode(key) ? key.range![0] : 0), repeatedKey(name));
      seen.add(name);
      inspect(value, [...path, name], source);
    }
  }
}

function misreadingOf(
  node: NonNullable<Document['contents']>,
  path: Path,
  { document, text, anchors }: Source,
): string | undefined {
  const isPointcut = isPointcutPath(path);
  if (isAlias(node)) {
    const isMeant = !isPointcut && (anchors.has(node.source) || node.resolve(document));
    return isMeant ? undefined : 'reads * as the start of an alias';
  }
  if (node.tag && (isPointcut || !node.tag.startsWith('tag:yaml.org')))
    return 'reads ! as the start of a tag, and drops it';
  if (!isPointcut) return undefined;
  if (node.anchor) return 'reads & as the start of an anchor';
  if (isMap(node) && node.flow) return 'reads braces as a mapping';
  const isBare = (item: unknown): boolean => isScalar(item) && item.type === 'PLAIN';
  if (isSeq(node) && node.flow && node.items.some(isBare))
    return 'reads a character class as a list (for a list, quote each item)';
  // A comment has a space after its #, and a private name has not.
  const isCutShort = isBare(node) && /^[ \t]*#[^\s#]/.test(text.slice(node.range![1]));
  return isCutShort ? 'reads # as the start of a comment' : undefined;
}

function offsetOf(root: unknown, path: Path): number {
  let node = root;
  let offset = isNode(root) ? root.range![0] : 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.findLast(({ key }) => String(key) === step) : undefined;
    node = pair ? pair.value : isSeq(node) ? node.items[step as number] : undefined;
    const marker = pair?.key ?? node;
    if (isNode(marker)) offset = marker.range?.[0] ?? offset;
  }
  return offset;
}
