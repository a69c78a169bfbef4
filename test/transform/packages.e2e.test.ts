import { describe, expect, it } from 'vitest';
import { tool } from '../support/project.js';
import { app, configFiles, EVERYTHING, linesOf, REGISTER } from './support.js';

const PROGRAMS = {
  marked: {
    source: `
      import { readFileSync } from 'node:fs';
      import { marked, Marked } from 'marked';
      for (const file of ${JSON.stringify(['marked', 'commander', 'picomatch'].map((name) => tool(name)))}) {
        const text = readFileSync(file + (file.endsWith('commander') ? '/Readme.md' : '/README.md'), 'utf8');
        console.log(marked.parse(text), JSON.stringify(marked.lexer(text)));
        console.log(await new Marked({ async: true, breaks: true, renderer: { hr: () => '<hr/>' } }).parse(text));
      }`,
    members: [/\.inlineTokens\b/, /\.table\b/, /\.parseInline\b/],
  },
  commander: {
    source: `
      import { createRequire } from 'node:module';
      const { Command, Option } = createRequire(import.meta.url)('commander');
      const program = new Command('pizza').version('1.2.3').exitOverride().configureOutput({ writeErr: console.log });
      program.command('order').description('Order a pizza').argument('<size>').argument('[toppings...]')
        .option('-n, --count <number>', 'how many', Number, 1).option('--no-cheese')
        .addOption(new Option('--crust <kind>').choices(['thin', 'deep']).default('thin'))
        .hook('preAction', () => console.log('hook'))
        .action(async (size, toppings, options) => console.log(size, toppings, options));
      for (const line of ['order large ham egg -n 2 --no-cheese', 'order --help', '--help', '--version', 'ordr', 'order x --crust no', 'order']) {
        await program.parseAsync(line.split(' '), { from: 'user' }).catch((error) => console.log(error.code));
      }`,
    members: [/Command\.parseOptions\b/, /Help\.formatHelp\b/, /\bsuggestSimilar\b/, /\beditDistance\b/],
  },
};

describe('a real package, transformed whole, with pass-through advice on every method and function', () => {
  it.each(Object.entries(PROGRAMS))('%s gives the same output', async (name, { source, members }) => {
    const files = { ...configFiles(EVERYTHING, { use: 'pass', include: [name] }), 'main.js': source };
    const { node } = app(files, [name]);
    const expected = linesOf(await node(['main.js']));
    expect(expected.length).toBeGreaterThan(30);

    const { status, stdout, stderr } = await node([...REGISTER, 'main.js']);
    expect(status).toBe(0);
    expect(stdout.trimEnd().split('\n')).toEqual(expected);
    expect(stderr.split(' ').length).toBeGreaterThan(50);
    for (const member of members) expect(stderr).toMatch(member);
  });
});
