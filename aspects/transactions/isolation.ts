import { oneOf, type Rule } from '../options.js';

/** The level is written into SQL, so nothing but these words may pass. */
export function isolationLevel(): Rule {
  return oneOf('read committed', 'repeatable read', 'serializable');
}
