import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import { lineAt, repeatedKey, type Faults } from './faults.js';

export function readJson(text: string, faults: Faults): unknown {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  // The parser gives a partial result beside its errors, and later errors on a line only follow from the first.
  for (const [line, { error }] of new Map(errors.toReversed().map((each) => [lineAt(text, each.offset), each]))) {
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
  // Its objects have no prototype, which the functions that take them as options do not expect.
  return structuredClone(getNodeValue(tree));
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
