import type MagicString from 'magic-string';
import type { Class, Node } from 'oxc-parser';
import { findAdditions, reportAdditions } from './additions.js';
import { rewriteClass, rewriteConstructorFunctions } from './classes.js';
import { keepCopies } from './copies.js';
import { Draft, literal } from './draft.js';
import { RUNTIME_GLOBAL } from './facts.js';
import { rewriteFunctions } from './functions.js';
import { parseSource, type Language } from './parse.js';
import { startOf } from './syntax.js';

export interface SourceFile {
  readonly file: string;
  readonly source: string;
  /** The path by which `module(..)` knows it. */
  readonly module: string;
  /** The specifier from which it imports `open`. Without one, it goes straight to Node, and finds that in a global. */
  readonly runtime?: string;
  /** The default goes by the extension. */
  readonly language?: Language | undefined;
}

/**
 * Rewrites a file so that its members can be reached, and enroll themselves in the default weaver. It knows nothing of
 * pointcuts or advice. The result is in the same language as the source, with every line where it was.
 */
export function transformSource({ file, source, module, runtime, language }: SourceFile): MagicString {
  const { program, hasModuleSyntax } = parseSource(file, source, undefined, language);
  const draft = new Draft(file, source, program, runtime === undefined);
  for (const { arguments: given } of draft.freezes) draft.wrap(given[0]!, `${draft.module}.freezing((`, '))');
  for (const type of draft.classes) rewriteClass(draft, type as Class);
  const additions = findAdditions(draft);
  rewriteConstructorFunctions(draft, additions);
  reportAdditions(draft, additions);
  const hoisted = rewriteFunctions(draft);
  if (runtime !== undefined) keepCopies(draft);

  const { prefix } = draft;
  const isCommonJs = !hasModuleSyntax && !/\.m[jt]s$/.test(file) && (draft.usesCommonJs || /\.c[jt]s$/.test(file));
  let [imports, open] = ['', RUNTIME_GLOBAL];
  if (runtime !== undefined) {
    open = isCommonJs ? `require(${literal(runtime)}).open` : `${prefix}open`;
    if (!isCommonJs) imports = `import{open as ${open}}from${literal(runtime)};`;
  }
  const header =
    `var ${prefix}state=${draft.module};` +
    `function ${prefix}module(){return ${prefix}state??${prefix}start()}` +
    `function ${prefix}start(){return ${prefix}state=${open}(${literal(module)},[${hoisted.join(',')}])}`;
  const text = draft.finish();
  if (imports) insertFirst(text, program.body, imports);
  return insertFirst(text, draft.topLevel, header);
}

/** It goes after the shebang, the directives and any pragma comments, all of which only count at the top. */
function insertFirst(text: MagicString, body: readonly Node[], header: string): MagicString {
  const directive = body.findLast((statement) => 'directive' in statement && typeof statement.directive === 'string');
  if (directive) return text.appendLeft(directive.end, `;${header}`);
  return body[0] ? text.appendLeft(startOf(body[0]), header) : text.append(`\n${header}`);
}
