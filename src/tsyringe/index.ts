/**
 * Weaves what a tsyringe container resolves.
 *
 * @module heddle/tsyringe
 */

export { ASPECT } from '../container/index.js';
export { weaveContainer, type ContainerWeaving } from './weave-container.js';
