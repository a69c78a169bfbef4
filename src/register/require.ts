/** `heddle/register` for `node --require`, which cannot await the config. */

import { isMainThread, parentPort } from 'node:worker_threads';
import { installTransformSync } from './install.js';

// Node runs each --require again in the thread that it keeps for module hooks, where no application code runs.
if (isMainThread || parentPort) installTransformSync();
