import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { globSync } from 'tinyglobby';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { root, run } from '../support/project.js';

let site: string;

beforeAll(async () => {
  site = mkdtempSync(join(tmpdir(), 'heddle-site-'));
  expect(await run('npm', ['run', 'docs', '--', '--out', site], root)).toMatchObject({ status: 0 });
});

afterAll(() => rmSync(site, { recursive: true }));

it('has no link that is broken, or that leads to raw Markdown', () => {
  const read = (file: string) => readFileSync(join(site, file), 'utf8');
  const files = globSync('**/*.html', { cwd: site });
  const broken = files.flatMap((file) =>
    Array.from(read(file).matchAll(/<(?:a|img) [^>]*?(?:href|src)="(?!https?:)([^"#]*)#?([^"]*)"/g))
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(file), decodeURI(path)) : file;
        if (!existsSync(join(site, target)) || !/\.(html|png)$/.test(target)) return true;
        return anchor && !read(target).includes(`id="${anchor}"`);
      })
      .map(([, path, anchor]) => `${file}: ${path}#${anchor}`),
  );
  expect(files).toContain('documents/Start.Getting_started.html');
  expect(broken).toEqual([]);
});

it('searches the manual and the API together, opened as a file', async () => {
  const browser = await launchChromium();
  const page = await browser.newPage();
  await page.goto(pathToFileURL(join(site, 'index.html')).href);
  await page.waitForFunction(() => 'searchData' in globalThis);
  await page.click('#tsd-search-trigger');
  const found = async () => {
    await page.fill('#tsd-search-input', '');
    await page.fill('#tsd-search-input', 'afterCommit');
    await page.waitForSelector('#tsd-search-results a', { timeout: 2000 });
    return page
      .locator('#tsd-search-results a')
      .evaluateAll((links) => links.map((a) => a.getAttribute('href')).join());
  };
  await expect.poll(found, { timeout: 30_000 }).toMatch(/functions\/heddle_aspects\.afterCommit/);
  expect(await found()).toMatch(/documents\/Ready-made_aspects\.Transactions/);
});
