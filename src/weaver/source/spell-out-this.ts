import { isThis, textOf, type Tokens } from './expressions.js';
import { isIdentifier, type SourceToken } from './tokens.js';

/** Rewrites a function's other ways to reach a member as `this.name`: `self.name`, `this['name']` and `this.name ??= …`. */
export function spellOutThis(tokens: Tokens): Tokens {
  const text = (at: number): string => tokens[at]?.text ?? ';';
  // Most functions have none of them.
  const isPlain = (at: number): boolean =>
    text(at + 1) === '.' && !(text(at + 5) === '=' && '?|'.includes(text(at + 3)));
  if (tokens.every((token, at) => token.text !== 'this' || isPlain(at))) return tokens;
  const aliases = new Set<string>();
  const spelled: SourceToken[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at]!;
    const isSelf = isThis(token.text) || (aliases.has(token.text) && text(at - 1) !== '.');
    spelled.push(isSelf ? { ...token, text: 'this' } : token);
    if (!isSelf) continue;
    const isWhole = ',;'.includes(text(at + 1)) || (tokens[at + 1]!.startsLine && isIdentifier(text(at + 1)));
    if (isWhole && text(at - 1) === '=' && /^(const|let|var|,)$/.test(text(at - 3))) aliases.add(text(at - 2));
    const isQuoted = /^\[["'][^"']*["']\]$/.test(textOf(tokens, at + 1, at + 4));
    if (!isQuoted && text(at + 1) !== '.') continue;
    const name = isQuoted ? text(at + 2).slice(1, -1) : text(at + 2);
    spelled.push({ ...tokens[at + 1]!, text: '.' }, { ...token, text: name, startsLine: false });
    at += isQuoted ? 3 : 2;
    if (/^(\?\?|\|\|)=$/.test(textOf(tokens, at + 1, at + 4))) at += 2;
  }
  return spelled;
}
