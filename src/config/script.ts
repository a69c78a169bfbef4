import { createHash, randomUUID } from 'node:crypto';
import { rm, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../errors.js';
import { lineAt, repeatedKey, type Faults, type Path } from './faults.js';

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

export async function readScript(text: string, bytes: Uint8Array, faults: Faults): Promise<unknown> {
  const { file } = faults;
  const extension = extname(file).toLowerCase();
  const { parseSync } = await import('oxc-parser');
  const { program, errors } = parseSync(`config${extension}`, text, { sourceType: 'unambiguous' });
  for (const { message, labels } of errors)
    faults.atLine(lineAt(text, labels[0]?.start ?? 0), `${message}. Mend the syntax.`);
  faults.throwIfAny();

  const offsets = new Map<string, number>();
  mapKeys(exportedLiteral(program.body as unknown as Syntax[]), [], offsets, (key, at) =>
    faults.atLine(lineAt(text, at), repeatedKey(key)),
  );
  faults.lineOf = (path) => {
    const known = path.map((_, index) => offsets.get(JSON.stringify(path.slice(0, index + 1))));
    return lineAt(text, known.findLast((offset) => offset !== undefined) ?? 0);
  };

  let exported: { default?: unknown };
  try {
    const isImportable = extension === extname(file) && !bytes.subarray(0, 4).includes(0);
    exported = await (isImportable ? importFresh(file, text) : importCopy(file, extension, text));
  } catch (error) {
    const line = error instanceof Error ? /heddle\.config[^:\n]*:(\d+)/i.exec(error.stack ?? '')?.[1] : undefined;
    const mend = extension.endsWith('ts') ? 'For TypeScript, run with a loader such as tsx.' : 'Mend the module.';
    faults.atLine(Number(line ?? 1), `The module could not be loaded: ${messageOf(error)}. ${mend}`);
    throw faults.toError();
  }
  if (exported.default === undefined) {
    faults.atLine(1, 'The module has no default export. Write export default { aspects: [] }.');
    throw faults.toError();
  }
  // A module that was compiled to CommonJS has its default export one level down.
  const { __esModule, default: inner } = Object(exported.default) as Record<string, unknown>;
  return __esModule ? inner : exported.default;
}

const firstTexts = new Map<string, string>();

/** Node would give the first version of a file for ever. */
function importFresh(file: string, text: string): Promise<object> {
  if (!firstTexts.has(file)) firstTexts.set(file, text);
  const query = firstTexts.get(file) === text ? '' : `?${createHash('sha256').update(text).digest('hex')}`;
  return import(pathToFileURL(file).href + query) as Promise<object>;
}

/** Node reads neither UTF-16 nor an upper-case extension. The copy stands beside the file, so that its imports hold. */
async function importCopy(file: string, extension: string, text: string): Promise<object> {
  const copy = join(dirname(file), `.heddle.config.${randomUUID()}${extension}`);
  await writeFile(copy, text, { flag: 'wx' }).catch(() => {
    throw new Error('in a read-only folder, it must be in UTF-8 and have a lower-case extension');
  });
  try {
    return (await import(pathToFileURL(copy).href)) as object;
  } finally {
    await rm(copy, { force: true });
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
