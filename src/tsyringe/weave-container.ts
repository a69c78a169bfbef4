import type { DependencyContainer } from 'tsyringe';
import type { AspectLike } from '../advice/index.js';
import type { AdviceSummary, Weaving } from '../weaver/index.js';
import { weaveAnyContainer } from '../container/index.js';
import { adapter } from './hooks.js';
import { checkContainer } from './internals.js';

/** The handle of {@link weaveContainer}. */
export interface ContainerWeaving extends Weaving<DependencyContainer> {
  /** Each of the container's advice that has matched nothing in the objects resolved so far. */
  unmatched(): AdviceSummary[];
  /** Throws `ERR_NO_MATCH` if any of that is `required`, and `ERR_ASPECT` if a token of `injected` is not registered. Resolve the application's services first. */
  verify(): void;
}

/**
 * Weaves every object that the container or its children resolve from now on, with the aspects given here and those
 * registered under {@link ASPECT}. The container builds aspect classes, so they can inject.
 *
 * @example
 * ```ts
 * container.register(ASPECT, { useClass: Authorization });
 * weaveContainer(container);
 * ```
 */
export function weaveContainer(container: DependencyContainer, ...aspects: AspectLike[]): ContainerWeaving {
  return { ...weaveAnyContainer(adapter, checkContainer(container), aspects), target: container };
}
