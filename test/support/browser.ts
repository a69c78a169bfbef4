import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';
import { onTestFinished } from 'vitest';

/** Starts Chromium for the current test. */
export async function launchChromium(): Promise<Browser> {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const executablePath = ['chromium', 'chromium-browser']
    .flatMap((name) => folders.map((at) => join(at, name)))
    .find(existsSync);
  if (!executablePath) throw new Error('This test needs chromium on PATH. On Debian: apt-get install chromium.');
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  onTestFinished(() => browser.close());
  return browser;
}
