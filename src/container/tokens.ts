const NONE: readonly never[] = [];
const namesOfClasses = new WeakMap<object, readonly string[]>();

/** The name by which `token()` knows it, if it has one. A class's is remembered, since reading it is slow. */
export function namesOfToken(token: unknown): readonly string[] {
  if (typeof token === 'string') return [token];
  if (typeof token === 'symbol') return token.description === undefined ? NONE : [token.description];
  if (typeof token !== 'function') return NONE;
  let names = namesOfClasses.get(token);
  if (!names) namesOfClasses.set(token, (names = [token.name]));
  return names;
}
