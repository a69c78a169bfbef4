/**
 * Weaves what a tsyringe container resolves.
 *
 * @module heddle/tsyringe
 */

export { ASPECT } from './aspects.js';
export { weaveContainer, type ContainerWeaving } from './weave-container.js';
