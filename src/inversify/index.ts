/**
 * Weaves what an Inversify container resolves.
 *
 * @module heddle/inversify
 */

import type { AspectLike } from '../advice/index.js';
import { weaveAnyContainer, type WovenContainer } from '../container/index.js';
import { adapter } from './hooks.js';
import { checkContainer, handleOf } from './internals.js';

export { ASPECT, type WovenContainer } from '../container/index.js';

/**
 * Weaves every object that the container or its children resolve from now on, with the aspects given here and those
 * bound to {@link ASPECT}. The container builds aspect classes, so they can inject.
 *
 * @example
 * ```ts
 * container.bind(ASPECT).to(Authorization).inRequestScope();
 * weaveContainer(container);
 * ```
 */
export function weaveContainer<
  Container extends {
    /** Tells an Inversify container from another library's. */
    snapshot(): void;
  },
>(container: Container, ...aspects: AspectLike[]): WovenContainer<Container> {
  return { ...weaveAnyContainer(adapter, handleOf(checkContainer(container)), aspects), target: container };
}
