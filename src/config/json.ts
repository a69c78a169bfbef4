import { findNodeAtLocation, parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { lineAt, repeatedKey, type Faults } from './faults.js';
import { checkBrackets, MAX_SYNTAX_ERRORS } from './limits.js';

export function readJson(text: string, faults: Faults): unknown {
  checkBrackets(text, faults.file);
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  // The parser gives a partial result beside its errors, and later errors on a line only follow from the first.
  const reported = errors.slice(0, MAX_SYNTAX_ERRORS).reverse();
  for (const [line, { error }] of new Map(reported.map((each) => [lineAt(text, each.offset), each]))) {
    const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
    faults.atLine(
      line,
      `This is not valid JSON: ${cause.toLowerCase()}. Check the commas, brackets and double quotes, and write \\\\ for \\.`,
    );
  }
  if (errors.length > 0) throw faults.toError();
  if (!tree) return undefined;

  faults.lineOf = (path) => {
    const nodes = path.map((_, index) => findNodeAtLocation(tree, path.slice(0, index + 1)));
    const node = nodes.findLast(Boolean) ?? tree;
    return lineAt(text, (node.parent?.type === 'property' ? node.parent : node).offset);
  };
  findRepeats(tree, (key) => faults.atLine(lineAt(text, key.offset), repeatedKey(key.value)));
  return valueOf(tree);
}

/** The parser's own objects have no prototype, which the functions that take them as options do not expect. */
function valueOf({ type, children = [], value }: Node): unknown {
  if (type === 'object') return Object.fromEntries(children.map(valueOf) as [string, unknown][]);
  return type === 'array' || type === 'property' ? children.map(valueOf) : value;
}

function findRepeats(node: Node, report: (key: Node) => void): void {
  const seen = new Set<unknown>();
  for (const child of node.children ?? []) {
    const key = node.type === 'object' ? child.children?.[0] : undefined;
    if (key && seen.has(key.value)) report(key);
    seen.add(key?.value);
    findRepeats(child, report);
  }
}
