/** What transformed code calls. It is no part of the public API, and changes with the transform. */

import { internally } from '../../intrinsics.js';
import { transform } from '../../weaver/source/facts.js';
import { SourceModule, type Hoisted } from './source-module.js';

export { applyConfig } from './apply-config.js';

export function activate(): void {
  transform.isActive = true;
}

export function open(path: string, hoisted: readonly Hoisted[]): SourceModule {
  activate();
  return internally(() => new SourceModule(path, hoisted));
}
