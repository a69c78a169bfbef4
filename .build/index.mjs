/** Builds dist/. docs/architecture.md says what each part is for. */

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildForBundlers } from './bundlers.mjs';
import { buildCompiler } from './compiler.mjs';
import { writeLicenses } from './licenses.mjs';
import { buildForNode } from './node.mjs';
import { root } from './project.mjs';
import { digestOfInputs, writeStamp } from './stamp.mjs';
import { buildTypes } from './types.mjs';

const inputs = digestOfInputs();
rmSync(join(root, 'dist'), { recursive: true, force: true });
const [, ...sources] = await Promise.all([buildTypes(), buildForNode(), buildForBundlers(), buildCompiler()]);
writeLicenses(sources.flat());
writeStamp(inputs);
