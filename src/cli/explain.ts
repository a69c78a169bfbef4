import { resolve } from 'node:path';
import { CommandError } from './command-error.js';
import { resolveInputs, type SharedOptions } from './inputs.js';
import { runInspection } from './inspection.js';
import { toJsonReport } from './output/json.js';
import { toPage } from './output/page.js';
import { Terminal } from './output/terminal.js';
import { printFolded, printNotes, printTargets, printWhy, summaryOf } from './output/text.js';
import type { TargetReport } from './report.js';
import { writeWhole } from './write-file.js';

export interface ExplainOptions extends SharedOptions {
  readonly why?: string;
  readonly pointcut?: string;
  readonly advised?: boolean;
  readonly all?: boolean;
  readonly html?: string | true;
}

export async function explain(patterns: readonly string[], options: ExplainOptions): Promise<void> {
  const { why, pointcut, html } = options;
  if (typeof html === 'string' && !/\.html?$/i.test(html)) {
    throw new CommandError(`--html would overwrite ${html}. Give it a name that ends in .html, or put it last.`);
  }
  const report = await runInspection({ ...(await resolveInputs(patterns, options)), why, pointcut }, options.timeout);
  const { advice, notes } = report;
  const targets = options.advised ? report.targets.flatMap(advisedPartOf) : report.targets;
  const terminal = new Terminal(process.stdout);

  if (options.json)
    process.stdout.write(toJsonReport(report.why ? { why: report.why, notes } : { targets, advice, notes }));
  else if (html === true) process.stdout.write(toPage({ ...report, targets }));
  else if (html !== undefined) {
    await writeWhole(resolve(html), toPage({ ...report, targets }));
    terminal.line(`Wrote ${html}.`);
  } else if (report.why) printWhy(terminal, report.why);
  else {
    const isFolded = (target: TargetReport): boolean =>
      !options.all && pointcut === undefined && advisedPartOf(target).length === 0;
    printTargets(
      terminal,
      targets.filter((target) => !isFolded(target)),
    );
    printFolded(terminal, targets.filter(isFolded));
    printNotes(terminal, notes);
    const count = report.targets.flatMap(({ members }) => members).length;
    const selected = count === 1 ? '1 member' : `${count || 'no'} members`;
    terminal.line(pointcut === undefined ? summaryOf(report) : `${pointcut} selects ${selected}.`);
  }
}

/** Advice that selects a member and does not run there is the last thing to hide, so that member counts too. */
function advisedPartOf(target: TargetReport): TargetReport[] {
  const members = target.members.filter(({ advice, missed }) => advice.length + missed.length > 0);
  return members.length > 0 ? [{ ...target, members }] : [];
}
