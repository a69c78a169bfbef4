import { resolve } from 'node:path';
import { CommandError } from './command-error.js';
import { resolveInputs, type SharedOptions } from './inputs.js';
import { runInspection } from './inspection.js';
import { toJsonReport } from './output/json.js';
import { toPage } from './output/page.js';
import { Terminal } from './output/terminal.js';
import { printNotes, printTargets, printWhy, summaryOf } from './output/text.js';
import { writeWhole } from './write-file.js';

export interface ExplainOptions extends SharedOptions {
  readonly why?: string;
  readonly pointcut?: string;
  readonly html?: string | true;
}

export async function explain(patterns: readonly string[], options: ExplainOptions): Promise<void> {
  const { why, pointcut, html } = options;
  if (typeof html === 'string' && !/\.html?$/i.test(html)) {
    throw new CommandError(`--html would overwrite ${html}. Give it a name that ends in .html, or put it last.`);
  }
  const report = await runInspection({ ...(await resolveInputs(patterns, options)), why, pointcut }, options.timeout);
  const { targets, advice, notes } = report;
  const terminal = new Terminal(process.stdout);

  if (options.json)
    process.stdout.write(toJsonReport(report.why ? { why: report.why, notes } : { targets, advice, notes }));
  else if (html === true) process.stdout.write(toPage(report));
  else if (html !== undefined) {
    await writeWhole(resolve(html), toPage(report));
    terminal.line(`Wrote ${html}.`);
  } else if (report.why) printWhy(terminal, report.why);
  else {
    printTargets(terminal, targets);
    printNotes(terminal, notes);
    const count = targets.flatMap(({ members }) => members).length;
    const selected = count === 1 ? '1 member' : `${count || 'no'} members`;
    terminal.line(pointcut === undefined ? summaryOf(report) : `${pointcut} selects ${selected}.`);
  }
}
