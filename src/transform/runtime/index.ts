/** What transformed code calls. It is no part of the public API, and changes with the transform. */

import { internally } from '../../intrinsics.js';
import { activateTransform } from '../../weaver/index.js';
import { installPrinting } from './printing.js';
import { SourceModule, type Hoisted } from './source-module.js';

export { applyConfig } from './apply-config.js';

export { activateTransform as activate };

export function open(path: string, hoisted: readonly Hoisted[]): SourceModule {
  activateTransform();
  return internally(() => (installPrinting(), new SourceModule(path, hoisted)));
}
