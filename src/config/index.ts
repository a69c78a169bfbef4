/**
 * Reads pointcuts and aspects from a file.
 *
 * @module heddle/config
 */

export type { HeddleConfig } from './assemble.js';
export { loadConfig, loadConfigSync, type LoadConfigOptions } from './load.js';
