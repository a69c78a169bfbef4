/** Reads the manual's pages. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked, type Tokens } from 'marked';
import { globSync } from 'tinyglobby';
import { root } from '../support/project.js';

export const TUTORIAL = 'docs/getting-started.md';
export const recipes = globSync('docs/recipes/*.md', { cwd: root }).sort();
export const pages = ['README.md', ...globSync('docs/*.md', { cwd: root }).sort(), ...recipes];

export const read = (page: string) => readFileSync(join(root, page), 'utf8');

export interface Block {
  language: string;
  code: string;
  /** The heading that it is under. */
  section: string;
}

export function blocksOf(page: string): Block[] {
  let section = '';
  return marked.lexer(read(page)).flatMap((token) => {
    if (token.type === 'heading') section = token.text;
    if (token.type !== 'code') return [];
    const { lang = '', text } = token as Tokens.Code;
    return [{ language: lang, code: `${text}\n`, section }];
  });
}
