/**
 * Runs before each test file that loads the source. Files share a process, since to start one takes longer than most
 * files' tests, so this gives each an engine of its own and takes back what the last one left.
 *
 * Packages are loaded once. An earlier engine's hooks stay on NestJS and Inversify, where they pass straight through.
 */

import 'reflect-metadata';
import { container } from 'tsyringe';
import { afterAll, vi } from 'vitest';

// Or else the new engine would find the earlier one, and take it for a second installed copy.
Reflect.deleteProperty(globalThis, Symbol.for('heddle.copies'));
vi.resetModules();

const prototype = Object.getPrototypeOf(container);
const unhooked = Object.getOwnPropertyDescriptors(prototype);

afterAll(() => {
  Object.defineProperties(prototype, unhooked);
  container.reset();
  vi.useRealTimers().unstubAllGlobals().unstubAllEnvs();
});
