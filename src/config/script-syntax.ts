/** Reads the text of a config that is a module, for what running it cannot show: lines, and repeated keys. */

import Module from 'node:module';
import { lineAt, repeatedKey, type Faults, type Path } from './faults.js';
import { checkBrackets, MAX_SYNTAX_ERRORS } from './limits.js';

/** The parts of a syntax tree that lead from a module to the keys of its config. */
interface Syntax {
  readonly type: string;
  readonly start: number;
  readonly name?: string;
  readonly computed?: boolean;
  readonly key?: Syntax;
  readonly value?: unknown;
  readonly id?: Syntax;
  readonly init?: Syntax;
  readonly right?: Syntax;
  readonly expression?: Syntax;
  readonly declaration?: Syntax;
  readonly declarations?: readonly Syntax[];
  readonly properties?: readonly Syntax[];
  readonly elements?: readonly (Syntax | null)[];
}

export function checkScript(text: string, extension: string, faults: Faults): void {
  checkBrackets(text, faults.file);
  const parsed = loadParser()?.parseSync(`config${extension}`, text, { sourceType: 'unambiguous' });
  if (!parsed) return;
  for (const { message, labels } of parsed.errors.slice(0, MAX_SYNTAX_ERRORS))
    faults.atLine(lineAt(text, labels[0]?.start ?? 0), `${message}. Fix the syntax.`);
  faults.throwIfAny();

  const offsets = new Map<string, number>();
  mapKeys(exportedLiteral(parsed.program.body as unknown as Syntax[]), [], offsets, (key, at) =>
    faults.atLine(lineAt(text, at), repeatedKey(key)),
  );
  faults.lineOf = (path) => {
    const known = path.map((_, index) => offsets.get(JSON.stringify(path.slice(0, index + 1))));
    return lineAt(text, known.findLast((offset) => offset !== undefined) ?? 0);
  };
}

function loadParser(): typeof import('oxc-parser') | undefined {
  try {
    return Module.createRequire(import.meta.url)('oxc-parser') as typeof import('oxc-parser');
  } catch {
    // The parser is native code, which a bundle cannot hold. The config can still be run.
    return undefined;
  }
}

function exportedLiteral(statements: readonly Syntax[]): Syntax | undefined {
  const exported = statements.find(({ type }) => type === 'ExportDefaultDeclaration')?.declaration;
  let node = exported ?? statements.findLast(({ expression }) => expression?.right)?.expression?.right;
  if (node?.type === 'Identifier') {
    const { name } = node;
    node = statements.flatMap(({ declarations }) => declarations ?? []).find(({ id }) => id?.name === name)?.init;
  }
  while (node?.expression && node.type !== 'ArrowFunctionExpression') node = node.expression;
  return node;
}

function mapKeys(
  node: Syntax | null | undefined,
  path: Path,
  offsets: Map<string, number>,
  onRepeat: (key: string, at: number) => void,
): void {
  const visit = (step: string | number, start: number, value: Syntax): void => {
    const id = JSON.stringify([...path, step]);
    if (offsets.has(id)) return onRepeat(String(step), start);
    offsets.set(id, start);
    mapKeys(value, [...path, step], offsets, onRepeat);
  };
  node?.elements?.forEach((element, index) => element && visit(index, element.start, element));
  for (const { key, value, computed, start } of node?.properties ?? []) {
    if (key && !computed) visit(key.name ?? String(key.value), start, value as Syntax);
  }
}
