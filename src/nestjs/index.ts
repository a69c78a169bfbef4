/**
 * Weaves a NestJS application.
 *
 * @module heddle/nestjs
 */

export { HeddleModule, type HeddleDynamicModule, type HeddleModuleAsyncOptions } from './module.js';
export type { HeddleModuleOptions } from './options.js';
