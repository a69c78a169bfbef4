/** A token of JavaScript, and how many brackets it stands in. A bracket itself counts as outside. */
export interface SourceToken {
  readonly text: string;
  readonly depth: number;
  readonly startsLine: boolean;
}

const SKIPPED = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;
const TOKEN =
  /#?[\p{ID_Continue}$\u200c\u200d]+|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|\.\.\.|=>|[=!<>]=+|\+\+|--|[^]/uy;
const REGEX = /\/(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[\n])+\/\w*/y;
const TEMPLATE = /[`}](?:\\[^]|\$(?!\{)|[^`\\$])*(?:`|\$\{)/y;
export const ENDS_VALUE =
  /^(?!(?:return|typeof|case|in|of|void|throw|yield|await|else|instanceof)$)[^]*(?:[\p{ID_Continue}$)\]"'`]|\+\+|--)$/u;

export function isIdentifier(text: string | undefined): text is string {
  return text !== undefined && /^[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*$/u.test(text);
}

/** Splits a function's source just well enough to find its declarations. The root entry has no room for a parser. */
export function* sourceTokens(source: string): Generator<SourceToken, undefined> {
  const open: string[] = [];
  let previous = '';
  let at = 0;
  const read = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(source)?.[0];
  };
  for (let skipped; (at += (skipped = read(SKIPPED)!).length) < source.length;) {
    const char = source.charAt(at);
    const isTemplate = char === '`' || (char === '}' && open.at(-1) === '${');
    const special = isTemplate ? read(TEMPLATE) : char === '/' && !ENDS_VALUE.test(previous) ? read(REGEX) : undefined;
    const text = special ?? read(TOKEN)!;
    if (')]}'.includes(char)) open.pop();
    yield { text, depth: open.length, startsLine: skipped.includes('\n') };
    if ('([{'.includes(char)) open.push(char);
    else if (isTemplate && text.endsWith('${')) open.push('${');
    previous = text;
    at += text.length;
  }
}
