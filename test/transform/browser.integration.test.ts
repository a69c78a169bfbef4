import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { bundle } from './bundlers.js';
import { app, linesOf } from './support.js';

const POLICY = "default-src 'none'; script-src 'self'; require-trusted-types-for 'script'";
const PAGE =
  '<!doctype html><link rel="icon" href="data:,"><output></output><script type="module" src="/main.js"></script>';

const FILES = {
  'heddle.config.yaml': `
    aspects: [{ use: ./guard.js#guard, pointcut: 'Vault.#open || function(parse*)' }]
    weave: { include: [src] }`,
  'guard.js': `
    import { around } from 'heddle';
    export const guard = around((jp) => jp.signature + '(' + jp.proceed() + ')');`,
  'src/main.ts': `
    class Vault { #open(code: string) { return parseCode(code); } use() { return this.#open('1234'); } }
    function parseCode(text: string) { return text.length; }
    let evaluation = 'allowed';
    try { new Function(''); } catch { evaluation = 'forbidden'; }
    document.querySelector('output')!.textContent = new Vault().use() + ', eval ' + evaluation;`,
};

it('runs a minified bundle in Chromium, under a policy that forbids generated code', async () => {
  const project = app(FILES);
  linesOf(await bundle(project, 'vite', 'src/main.ts'));
  const server = createServer(({ url }, response) => {
    const isScript = url === '/main.js';
    response.writeHead(200, {
      'content-security-policy': POLICY,
      'content-type': isScript ? 'text/javascript' : 'text/html',
    });
    response.end(isScript ? readFileSync(join(project.dir, 'dist/main.js')) : PAGE);
  });
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close());
  const browser = await launchChromium();

  const page = await browser.newPage();
  const errors: Error[] = [];
  page.on('pageerror', (error) => errors.push(error));
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  expect(errors).toEqual([]);
  expect(await page.textContent('output')).toBe('Vault.#open(parseCode(4)), eval forbidden');
});
