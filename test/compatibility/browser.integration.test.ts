import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { project } from '../support/project.js';

const LOCAL = { host: '127.0.0.1', port: 0 };

async function serveBuilt(root: string): Promise<string> {
  const server = await vite.preview({ root, logLevel: 'silent', preview: LOCAL });
  onTestFinished(() => server.close());
  return server.resolvedUrls!.local[0]!;
}

/** Each gives the address of the page, and puts what the tool complains of in `warnings`. */
const HOSTS: Record<string, (root: string, warnings: unknown[]) => Promise<string>> = {
  async "Vite's build"(root, warnings) {
    await vite.build({ root, logLevel: 'warn', customLogger: loggerInto(warnings) });
    return serveBuilt(root);
  },
  async "Vite's server"(root, warnings) {
    const server = await vite.createServer({ root, customLogger: loggerInto(warnings), server: LOCAL });
    onTestFinished(() => server.close());
    return (await server.listen()).resolvedUrls!.local[0]!;
  },
  async esbuild(root, warnings) {
    const paths = { absWorkingDir: root, entryPoints: ['main.js'], outdir: 'dist' };
    warnings.push(...(await esbuild.build({ ...paths, bundle: true, minify: true, format: 'esm' })).warnings);
    copyFileSync(join(root, 'index.html'), join(root, 'dist/index.html'));
    return serveBuilt(root);
  },
};

function loggerInto(warnings: unknown[]): vite.Logger {
  const note = (message: string) => void warnings.push(message);
  return { ...vite.createLogger('silent'), warn: note, warnOnce: note, error: note };
}

it.each(Object.entries(HOSTS))('the ready-made aspects run in Chromium, from %s', async (_, serve) => {
  const app = project();
  app.copy('test/compatibility/fixtures/browser');
  const warnings: unknown[] = [];
  const address = await serve(app.dir, warnings);
  const page = await (await launchChromium()).newPage();
  const crashed = new Promise((_, fail) => page.on('pageerror', fail));
  await page.goto(address);
  await Promise.race([page.waitForFunction('globalThis.results', undefined, { timeout: 0 }), crashed]);
  expect(await page.evaluate('globalThis.results')).toEqual({
    authorize: ['admin', 'ERR_DENIED'],
    validate: [1, 'ERR_INVALID_ARGUMENTS'],
    log: [true, false],
    trace: 2,
    cache: [1, 1, 2],
    retry: 3,
    circuitBreaker: ['down', 'ERR_CIRCUIT_OPEN'],
    concurrencyLimit: 'ERR_QUEUE_FULL',
    timeout: 'ERR_TIMEOUT',
    fallback: 'spare',
    onChange: [[0, 1]],
    transactional: 'ERR_ASPECT',
  });
  expect(warnings).toEqual([]);
});
