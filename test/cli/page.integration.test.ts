import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { application } from './support.js';

const MARKUP = '"></script><img src=x onerror=alert(1)>&amp;';

let app: ReturnType<typeof application>;
let browser: Browser;
let page: Page;
const events: string[] = [];

const shown = () => page.locator('tr[data-state]:visible th code').allTextContents();

beforeAll(async () => {
  app = application({
    'app.js': `import { around, before, weave, weaver } from 'heddle';
      const markup = ${JSON.stringify(MARKUP)};
      class FizzResource { getFizz() {} upsert() {} laterFizz = () => {}; }
      class Odd { [markup]() {} }
      weave(FizzResource, before('*Fizz*', function authorize() {}), around('get*', () => {}, { name: 'time', order: -1 }));
      weave(Odd, before(JSON.stringify(markup), () => {}, { name: markup }));
      weaver.use(before('nothing', function idle() {}));`,
  });
  expect(await app.heddle(['explain', 'app.js', '--html', 'map.html'])).toMatchObject({ status: 0, stderr: '' });
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));
  if (!executablePath) throw new Error('Chromium is not on PATH. Install it to run the integration suite.');
  browser = await chromium.launch({ executablePath });
  page = await browser.newPage();
  page.on('request', (request) => events.push(request.url()));
  page.on('console', (message) => events.push(message.text()));
  page.on('pageerror', ({ message }) => events.push(message));
});

beforeEach(async () => {
  events.length = 0;
  await page.goto(pathToFileURL(join(app.dir, 'map.html')).href);
});

afterAll(() => browser?.close());

it('loads nothing but itself, and raises no error', () => {
  expect(events).toEqual([expect.stringMatching(/map\.html$/)]);
});

it('maps aspects against members, with the unadvised ones and the idle aspects in view', async () => {
  expect(await page.locator('thead th').allInnerTexts()).toEqual([
    'Member',
    `${MARKUP}\n1 member`,
    'authorize\n1 member',
    'idle\nruns nowhere',
    'time\n1 member',
  ]);
  const cells = (name: string) => page.locator('tr', { hasText: name }).locator('> *').allInnerTexts();
  expect(await cells('getFizz')).toEqual(['getFizz', '', '2 before', '', '1 around']);
  expect(await cells('upsert')).toEqual(['upsert no advice', '', '', '', '']);
  expect(await cells('laterFizz')).toEqual(['laterFizz no advice', '', 'does not run', '', '']);
});

it('opens an advice to show its pointcut and where it was declared', async () => {
  await page.getByText('2 before').click();
  expect(await page.locator('details[open]').innerText()).toMatch(/authorize\n\*Fizz\*\napp\.js:5/);
});

it('searches by class, member and aspect, and filters by state', async () => {
  await page.getByLabel('Search').fill('fizzresource TIME');
  expect(await shown()).toEqual(['getFizz']);
  expect(await page.locator('output').textContent()).toBe('1 of 4 shown');
  expect(await page.locator('.target:visible').count()).toBe(1);
  await page.getByLabel('Search').fill('');
  await page.getByLabel('Show').selectOption('unadvised');
  expect(await shown()).toEqual(['laterFizz', 'upsert']);
  await page.getByLabel('Show').selectOption('missed');
  expect(await shown()).toEqual(['laterFizz']);
});

it('keeps names as text', async () => {
  await page.getByLabel('Search').fill('<img');
  expect(await shown()).toEqual([MARKUP]);
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.locator('script').count()).toBe(1);
});

it('goes to stdout when no file is named', async () => {
  expect((await app.heddle(['explain', 'app.js', '--html'])).stdout).toBe(app.read('map.html'));
});
