/** All that is true of any container. An adapter implements `ContainerAdapter`, and its hooks call the rest. */

export type { ContainerAdapter, ContainerListing, Provided, RegisteredAspect } from './adapter.js';
export { aspectRegistered, currentScope } from './add-aspects.js';
export { currentFrame, ResolutionFrame, runFrame } from './frame.js';
export { inspectContainer, type ContainerInfo } from './inspect.js';
export { createLazy, deliver, provide } from './resolution.js';
export { prepareClass } from './construction.js';
export { namesOfToken } from './tokens.js';
export { scopeOf } from './scope.js';
export { weaveAnyContainer } from './weave-container.js';
