/**
 * Transforms the files that `heddle.config.*` includes as they load, and gives its aspects to the default weaver.
 *
 * ```sh
 * node --import heddle/register app.js
 * ```
 *
 * @module heddle/register
 */

import { installTransform } from './install.js';

await installTransform(undefined, { warnsAtExit: true });
