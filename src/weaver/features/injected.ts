/** `heddle/internal/injection`: how a ready-made aspect gets an option from a container. */

import { HeddleError, showToken } from '../../errors.js';
import { markOf } from '../core/marks.js';

export { needsTokens } from '../../advice/injection.js';

/** What the token stands for in the container that resolved `receiver`. Each container is asked once. */
export function injectedFor(receiver: unknown, token: unknown): unknown {
  const mark = markOf(receiver);
  if (mark?.plan) return mark.injected(token);
  throw new HeddleError(
    'ERR_ASPECT',
    `injected(${showToken(token)}) needs a container, but this call's "this" is not an object that a woven container ` +
      'resolved. Resolve the object from one, or give the option its value directly.',
  );
}
