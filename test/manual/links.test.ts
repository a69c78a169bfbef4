import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../support/project.js';
import { pages, read, TUTORIAL } from './pages.js';

const anchorsOf = (page: string) =>
  Array.from(read(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it.each(pages)('the links in %s lead somewhere', (page) => {
  const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it("the README's table lists every page", () => {
  const [, table] = read('README.md').split('## The manual');
  expect(pages.filter((page) => !table!.includes(`(${page})`))).toEqual(['README.md']);
});

it.each(['README.md', TUTORIAL])('%s installs this version', (page) => {
  const { version } = JSON.parse(read('package.json'));
  expect(new Set(read(page).match(/heddle-[\d.]+tgz/g))).toEqual(new Set([`heddle-${version}.tgz`]));
});
