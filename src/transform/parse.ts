import { parseSync, type ParseResult, type ParserOptions, type Program } from 'oxc-parser';
import { HeddleError } from '../errors.js';

export interface ParsedSource {
  /** ESTree, with TypeScript's nodes and no nodes for parentheses. Offsets count UTF-16 units, as strings do. */
  readonly program: Program;
  readonly hasModuleSyntax: boolean;
}

export type Language = 'jsx' | 'ts' | 'tsx';

/**
 * Parses JavaScript or TypeScript, as an ES module or as CommonJS, with decorators of either convention.
 *
 * @param fail Makes the error for a file that does not parse.
 */
export function parseSource(
  file: string,
  source: string,
  fail: (...place: Parameters<typeof untransformable>) => Error = untransformable,
  lang: Language = /\.[cm]?ts$/.test(file) ? 'ts' : file.endsWith('.tsx') ? 'tsx' : 'jsx',
): ParsedSource {
  const parse = (sourceType: ParserOptions['sourceType']): ParseResult =>
    parseSync(file, source, { lang, sourceType, preserveParens: false });
  let result = parse(/\.m[jt]s$/.test(file) ? 'module' : 'unambiguous');
  const [error] = result.errors;
  // CommonJS may return from its top level.
  if (error && !result.module.hasModuleSyntax) result = parse('commonjs');
  if (error && result.errors.length > 0) {
    throw fail(file, source, error.labels[0]?.start ?? 0, error.message.replace(/\.$/, ''), 'Fix it');
  }
  return { program: result.program, hasModuleSyntax: result.module.hasModuleSyntax };
}

/** Where an offset is, with the line and the column counted from 1. */
export function positionAt(source: string, offset: number): { line: number; column: number } {
  const lines = source.slice(0, offset).split(/\r\n?|[\n\u2028\u2029]/);
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}

export function untransformable(file: string, source: string, at: number, cause: string, fix: string): HeddleError {
  const { line, column } = positionAt(source, at);
  return new HeddleError(
    'ERR_UNWEAVABLE',
    `${file}:${line}:${column} cannot be transformed: ${cause}. ${fix}, or add the file to weave.exclude.`,
  );
}
