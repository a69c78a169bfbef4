/** Knows which names and which pieces of text are secret. */

export const REDACTED = '[redacted]';

/** Secret anywhere in a name, once that is lower-case and has no separators. */
const SECRET_PART =
  /passw(?:or)?d|passphrase|passcode|secret|token|credential|authorization|cookie|(?:api|access|private|signing|encryption)key|sessionid|cardnumber/;
/** Secret only as a whole word of a name, so that `author` and `shipping` are not. */
const SECRET_WORDS = new Set(['pass', 'pwd', 'pw', 'auth', 'creds', 'jwt', 'bearer', 'otp', 'pin', 'cvv', 'cvc']);

const URL_PASSWORD = /(:\/\/[^\s/:@]*:)[^\s/]+@/g;
const SCHEME_TOKEN = /\b(Bearer +|Basic +(?=[a-z]*[\d+/=]|\w+?[a-z][A-Z]))[\w.~+/=-]{8,}/g;
const QUERY_NAME = /(?<![\w-])([\w-]+)=/g;
const JSON_PAIR = /"([\w-]+)"(\s*:\s*)"(?:[^"\\]|\\.)*"?/g;

export type IsSecret = (name: string) => boolean;

/** The default names, and `more`: a string is a whole name in any spelling, and a RegExp is searched for. */
export function secretNames(more: readonly (string | RegExp)[]): IsSecret {
  const names = new Set(more.filter((each) => typeof each === 'string').map(squash));
  const patterns = more.filter((each) => typeof each !== 'string');
  return (name) => {
    const squashed = squash(name);
    return (
      SECRET_PART.test(squashed) ||
      names.has(squashed) ||
      name.split(/[^a-zA-Z]+|(?<=[a-z])(?=[A-Z])/).some((word) => SECRET_WORDS.has(word.toLowerCase())) ||
      patterns.some((pattern) => name.search(pattern) >= 0)
    );
  };
}

/** Hides the secrets that text gives away by its form: in a URL, an Authorization header or JSON. */
export function scrub(text: string, isSecret: IsSecret): string {
  return scrubQuery(text, isSecret)
    .replace(URL_PASSWORD, `$1${REDACTED}@`)
    .replace(SCHEME_TOKEN, `$1${REDACTED}`)
    .replace(JSON_PAIR, (pair, name: string, colon: string) =>
      isSecret(name) ? `"${name}"${colon}"${REDACTED}"` : pair,
    );
}

/** A harmless value is searched too, as it may be a URL with a query of its own. */
function scrubQuery(text: string, isSecret: IsSecret): string {
  if (!text.includes('=')) return text;
  return text.replace(/[^\s&;"']+/g, (piece) => {
    const secret = Array.from(piece.matchAll(QUERY_NAME)).find(([, name]) => isSecret(name!));
    return secret ? piece.slice(0, secret.index + secret[0].length) + REDACTED : piece;
  });
}

function squash(name: string): string {
  return name.toLowerCase().replace(/[\s_.-]/g, '');
}
