/**
 * A TypeDoc plugin that adds the manual and the samples to the API reference. TypeDoc wants front matter, and cannot show
 * a folder or a source file, so it is given a prepared copy. The README's table of pages is the menu.
 */

import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, extname, join } from 'node:path';
import { marked } from 'marked';
import { globSync } from 'tinyglobby';
import { Application } from 'typedoc';
import { stringify } from 'yaml';
import { root } from './project.mjs';

const LANGUAGES = { '.ts': 'ts', '.js': 'js', '.yaml': 'yaml', '.lock': 'json' };

/** The manual has wide tables, and code of up to 120 columns. */
const STYLE = `
.container-main { max-width: 1800px; }
.tsd-typography table { display: block; overflow-x: auto; }
@media (min-width: 1200px) {
  .container-main { grid-template-columns: 17rem minmax(0, 1fr) 14rem; }
}`;

const read = (path) => readFileSync(join(root, path), 'utf8');

/** A link to a sample, or to a file of one, goes to that sample's page. */
const linkSamples = (text) => text.replace(/\]\(((?:\.\.\/)*samples(?:\/[\w-]+)?)[^)]*\)/g, ']($1.md)');

/** TypeDoc would leave a heading's code out of its anchor, where GitHub keeps it. */
const plainHeadings = (text) => text.replace(/^#+ .*/gm, (heading) => heading.replaceAll('`', ''));

function manualParts() {
  const table = marked.lexer(read('README.md')).findLast(({ type }) => type === 'table');
  return table.rows.map(([part, { tokens }]) => ({
    title: part.text,
    path: `${part.text}.md`,
    pages: tokens
      .filter(({ type }) => type === 'link')
      .map(({ text, href }) => ({ title: text, path: href, text: plainHeadings(linkSamples(read(href))) })),
  }));
}

function samplePage(name) {
  const files = globSync('**', { cwd: join(root, 'samples', name) }).sort();
  const rank = (file) => (file.startsWith('main.') ? 0 : file === 'output.txt' ? 2 : 1);
  const sections = files
    .sort((a, b) => rank(a) - rank(b))
    .map(
      (file) =>
        `## ${file}\n\n\`\`\`\`${LANGUAGES[extname(file)] ?? 'text'}\n${read(`samples/${name}/${file}`)}\`\`\`\``,
    );
  return { title: name, path: `samples/${name}.md`, text: [`# samples/${name}`, ...sections].join('\n\n') };
}

function samplesPart() {
  const folders = readdirSync(join(root, 'samples'), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return { title: 'Samples', path: 'samples.md', pages: folders.map(({ name }) => samplePage(name)) };
}

export function load(app) {
  const copy = mkdtempSync(join(tmpdir(), 'heddle-site-'));
  process.on('exit', () => rmSync(copy, { recursive: true }));
  const write = (path, text, frontMatter) => {
    mkdirSync(dirname(join(copy, path)), { recursive: true });
    writeFileSync(join(copy, path), frontMatter ? `---\n${stringify(frontMatter)}---\n${text}` : text);
    return join(copy, path);
  };
  const writePart = ({ title, path, pages }) => {
    for (const page of pages) write(page.path, page.text, { title: page.title });
    const list = pages.map((page) => `- [${page.title}](${page.path})`).join('\n');
    return write(path, `# ${title}\n\n${list}`, { title, children: pages.map((page) => page.path) });
  };

  cpSync(join(root, 'docs/images'), join(copy, 'docs/images'), { recursive: true });
  app.on(Application.EVENT_BOOTSTRAP_END, () => {
    app.options.setValue('customCss', write('site.css', STYLE));
    app.options.setValue('readme', write('README.md', linkSamples(read('README.md'))));
    app.options.setValue('projectDocuments', [...manualParts(), samplesPart()].map(writePart));
  });
}
