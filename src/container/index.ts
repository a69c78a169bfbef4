/** All that is true of any container. An adapter implements `ContainerAdapter`, and its hooks call the rest. */

export type { ContainerAdapter, ContainerListing, Provided, RegisteredAspect } from './adapter.js';
export { aspectRegistered, currentScope } from './add-aspects.js';
export { ASPECT } from './aspect-token.js';
export { constructorLike, hookMethods } from './hooks.js';
export { checkResolvedLater, moveDependencies, noteDependencies, provideStep, type Step } from './outside-frames.js';
export { refuseScopedAspects } from './sharing.js';
export { currentFrame, ResolutionFrame, runFrame } from './frame.js';
export { inspectContainer, type ContainerInfo } from './inspect.js';
export { createLazy, deliver, provide, type Caching } from './resolution.js';
export { expectClass, prepareClass } from './construction.js';
export { namesOfToken } from './tokens.js';
export { scopeOf } from './scope.js';
export { UnderWay } from './under-way.js';
export { weaveAnyContainer, type WovenContainer } from './weave-container.js';
export { neededTokens } from './injection.js';
