/**
 * Weaves what an Awilix container resolves.
 *
 * @module heddle/awilix
 */

import type { AspectLike } from '../advice/index.js';
import { weaveAnyContainer, type WovenContainer } from '../container/index.js';
import { adapter } from './hooks.js';
import { checkContainer } from './internals.js';

export { ASPECT, type WovenContainer } from '../container/index.js';

/**
 * Weaves every object that the container or its scopes resolve from now on, with the aspects given here and those
 * registered under {@link ASPECT}. The container builds aspect classes, so they can inject.
 *
 * @example
 * ```ts
 * weaveContainer(container);
 * container.register(ASPECT, asClass(Authorization).scoped());
 * ```
 */
export function weaveContainer<
  Container extends {
    /** Makes a scope, which is woven too. */
    createScope(): object;
  },
>(container: Container, ...aspects: AspectLike[]): WovenContainer<Container> {
  return { ...weaveAnyContainer(adapter, checkContainer(container), aspects), target: container };
}
