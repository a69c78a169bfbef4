/** Takes the picture of `heddle explain --html` for docs/command.md. It needs a build, and Chromium on the path. */

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { root } from './project.mjs';

const output = (command, ...args) => execFileSync(command, args, { cwd: join(root, 'samples/http'), encoding: 'utf8' });

const html = output(process.execPath, join(root, 'dist/node/cli.cjs'), 'explain', 'container.ts', '--html');
const browser = await chromium.launch({ executablePath: output('which', 'chromium').trim() });
const page = await browser.newPage({ viewport: { width: 1100, height: 440 } });
await page.setContent(html);
await page.screenshot({ path: join(root, 'docs/images/explain.png') });
await browser.close();
