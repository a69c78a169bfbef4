/** The report as a person reads it in a terminal. */

import type {
  AdviceReport,
  Finding,
  MemberReport,
  Report,
  RunningAdvice,
  TargetReport,
  Verdict,
  WhyReport,
} from '../report.js';
import { labelOf } from '../report.js';
import type { Span, Style, Terminal } from './terminal.js';

const RESULTS: Record<Verdict['result'], Style> = { holds: 'green', fails: 'red', depends: 'yellow' };
const OUTCOMES: Record<WhyReport['pointcuts'][number]['outcome'], Span> = {
  runs: ['runs', 'green'],
  missed: ['selects it, but does not run', 'red'],
  selected: ['selects it', 'yellow'],
  'not selected': ['does not select it', 'dim'],
};

export function summaryOf({ targets }: Report): string {
  const members = targets.flatMap((target) => target.members);
  const advised = members.filter(({ advice }) => advice.length > 0).length;
  return `${advised} of ${members.length} ${members.length === 1 ? 'member' : 'members'} advised.`;
}

export function originsOf({ declaredAt, configuredAt }: AdviceReport): string {
  return [declaredAt, configuredAt].filter(Boolean).join(', ');
}

export function whereIs({
  kind,
  file,
  line,
  via,
}: Pick<TargetReport, 'file' | 'line' | 'via'> & { kind?: string }): string {
  const place = kind === 'module' ? 'functions' : file && line ? `${file}:${line}` : file;
  return [place, via && `via ${via}`].filter(Boolean).join(', ');
}

export function wovenByOf({ decorator }: RunningAdvice): string {
  return decorator ? `by ${decorator.name}${decorator.at ? ` at ${decorator.at}` : ''}` : '';
}

/** A member's label within its class. */
export function shortLabelOf(member: MemberReport): string {
  return labelOf({ ...member, signature: member.name });
}

export function printTargets(terminal: Terminal, targets: readonly TargetReport[]): void {
  for (const target of targets) {
    terminal.line([target.name, 'bold'], [`  ${whereIs(target)}`.trimEnd(), 'dim']);
    for (const member of target.members) {
      const { advice, missed } = member;
      const remarks = [member.isHeld && 'held', advice.length + missed.length === 0 && 'no advice']
        .filter(Boolean)
        .join(', ');
      terminal.line(`  ${shortLabelOf(member)}`, [remarks && `  ${remarks}`, 'dim']);
      advice.forEach((each, index) => {
        const marks = [
          each.order !== 0 && `order ${each.order}`,
          each.isConditional && 'in some control flows',
          wovenByOf(each),
        ];
        terminal.line(`    ${index + 1}. `, ...adviceSpans(each, marks));
      });
      for (const each of missed) {
        terminal.line('    ', ['does not run: ', 'red'], ...adviceSpans(each, []));
        terminal.line(`      ${each.reason}`);
      }
    }
    terminal.line();
  }
}

export function printFolded(terminal: Terminal, targets: readonly TargetReport[]): void {
  const counts = Object.entries({ class: 'classes', object: 'objects', module: 'modules' }).flatMap(
    ([kind, plural]) => {
      const count = targets.filter((target) => target.kind === kind).length;
      return count === 0 ? [] : `${count} ${count === 1 ? kind : plural}`;
    },
  );
  if (counts.length === 0) return;
  const [verb, pronoun] = targets.length === 1 ? ['has', 'it'] : ['have', 'them'];
  terminal.line([`${new Intl.ListFormat('en').format(counts)} ${verb} no advice. --all lists ${pronoun}.`, 'dim']);
}

function adviceSpans(advice: AdviceReport, marks: readonly (string | false)[]): Span[] {
  const details = [advice.pointcut?.replace(/\s+/g, ' '), ...marks].filter(Boolean).join(', ');
  return [
    `${advice.kind} `,
    [advice.name, 'cyan'],
    details && `  ${details}`,
    [`  ${originsOf(advice)}`.trimEnd(), 'dim'],
  ];
}

export function printWhy(terminal: Terminal, reports: readonly WhyReport[]): void {
  const printVerdict = ({ text, result, parts }: Verdict, indent: string): void => {
    terminal.line('    ', [result.padEnd(8), RESULTS[result]], indent, text);
    for (const part of parts) printVerdict(part, `${indent}  `);
  };
  reports.forEach((report, index) => {
    const { member, via, pointcuts } = report;
    const isNameShared = reports.some(
      (other) => other.member === member && (other.file !== report.file || other.line !== report.line),
    );
    const where = whereIs(isNameShared ? report : { file: undefined, line: undefined, via });
    if (index > 0) terminal.line();
    terminal.line([member, 'bold'], [where && `  ${where}`, 'dim']);
    if (pointcuts.length === 0) terminal.line('  These modules apply no advice that could select it.');
    for (const { advice, outcome, reason, verdict } of pointcuts) {
      const subject: Span[] = advice ? [`${advice.kind} `, [advice.name, 'cyan']] : ['The pointcut'];
      terminal.line('  ', ...subject, ' ', OUTCOMES[outcome], [
        advice ? `  ${originsOf(advice)}`.trimEnd() : '',
        'dim',
      ]);
      if (verdict) printVerdict(verdict, '');
      else terminal.line('    It was put directly on the member.');
      if (reason) terminal.line(`    ${reason}`);
    }
  });
}

export function printFindings(terminal: Terminal, findings: readonly Finding[]): void {
  for (const { kind, message, at, details } of findings) {
    terminal.line([at ? `${at}: ` : '', 'dim'], [kind, 'red'], `: ${message}`);
    for (const detail of details) {
      terminal.line('  ', kind === 'lock' ? [detail, detail.startsWith('+') ? 'green' : 'red'] : detail);
    }
    terminal.line();
  }
}

export function printNotes(terminal: Terminal, notes: readonly string[]): void {
  for (const note of notes) terminal.line(['note', 'yellow'], `: ${note}`);
}
