/** Shows, for one member, which part of each pointcut held and which failed. */

import { runsOn } from '../../advice/index.js';
import { childrenOf, FAILS, Matcher, print, printPattern, printType, typeTest } from '../../pointcut/index.js';
import type { Member, Node } from '../../pointcut/index.js';
import { selects } from '../../weaver/inspect.js';
import { CommandError } from '../command-error.js';
import type { Verdict, WhyReport } from '../report.js';
import { adviceReportOf } from './advice-report.js';
import { isLeftToSubclasses, type JudgedRow, type JudgedSubject } from './misses.js';
import { identityOf, labelIn, signatureIn, type Use } from './subject.js';

type Standing = WhyReport['pointcuts'][number];

const MAX_SUGGESTED = 12;

/** With a `trial`, that is the only pointcut shown. */
export function explainWhy(
  signature: string,
  subjects: readonly JudgedSubject[],
  uses: readonly Use[],
  trial: Matcher | undefined,
): WhyReport[] {
  const reports = subjects.flatMap((subject) =>
    subject.rows
      .filter(({ member }) =>
        [signatureIn(subject, member), labelIn(subject, member), member.signature].includes(signature),
      )
      .map((row) => ({
        member: labelIn(subject, row.member),
        file: subject.file,
        line: subject.line,
        via: subject.via,
        pointcuts: trial
          ? [trialStanding(trial, row.member)]
          : uses
              .filter((use) => use.advice.matcher || runsOn(row.interceptors, use))
              .map((use) => standingOf(use, subject, row)),
      })),
  );
  if (reports.length > 0) return reports;

  const [name = '', typeName = ''] = signature.toLowerCase().split('.').reverse();
  const near = subjects.flatMap((subject) =>
    subject.rows
      .filter(({ isQuiet }) => !isQuiet)
      .filter(({ member }) => subject.name.toLowerCase() === typeName || member.name.toLowerCase().includes(name))
      .map(({ member }) => signatureIn(subject, member)),
  );
  const suggested = [...new Set(near)].slice(0, MAX_SUGGESTED);
  const fix = suggested.length > 0 ? `Try ${suggested.join(', ')}.` : 'Write Class.member, as heddle explain lists it.';
  throw new CommandError(`--why names ${JSON.stringify(signature)}, but these modules have no such member. ${fix}`);
}

function trialStanding(matcher: Matcher, member: Member): Standing {
  const isSelected = matcher.select(member) !== false;
  const verdict = verdictOf(matcher.tree, member);
  const reason = isSelected ? undefined : whyNotAsked(verdict, member);
  return { advice: undefined, outcome: isSelected ? 'selected' : 'not selected', reason, verdict };
}

function standingOf(use: Use, subject: JudgedSubject, row: JudgedRow): Standing {
  const advice = adviceReportOf(use);
  const { matcher } = use.advice;
  if (runsOn(row.interceptors, use)) {
    const verdict = matcher && verdictOf(matcher.tree, selects(use, row.member) ? row.member : row.woven);
    return { advice, outcome: 'runs', reason: undefined, verdict };
  }
  const tried = { ...trialStanding(matcher!, row.member), advice };
  if (tried.outcome !== 'selected') return tried;
  const miss = row.misses.find((each) => identityOf(each.use) === identityOf(use));
  if (miss || subject.failure) return { ...tried, outcome: 'missed', reason: miss?.reason ?? subject.failure!.message };
  const reason = isLeftToSubclasses(subject, row)
    ? `${subject.name} is only a base class. Ask about a subclass.`
    : `It was not given to ${subject.name}.`;
  return { ...tried, reason };
}

function whyNotAsked({ result }: Verdict, { kind, visibility, name, typeName }: Member): string | undefined {
  if (result === 'fails') return undefined;
  const exact = visibility === 'symbol' ? JSON.stringify(name) : name;
  const form = kind === 'method' ? exact : `${kind}(${kind === 'new' ? typeName : exact})`;
  return `The pointcut holds, but it selects only public methods unless it asks for more, as ${form} does.`;
}

function verdictOf(node: Node, member: Member): Verdict {
  const { judge, flows } = new Matcher(node);
  const answers = Array.from({ length: 2 ** flows.length }, (_, active) => judge(member, active) !== FAILS);
  const result = answers.every(Boolean) ? 'holds' : answers.some(Boolean) ? 'depends' : 'fails';
  return { text: print(node), result, parts: partsOf(node, member) };
}

function partsOf(node: Node, member: Member): Verdict[] {
  const part = (text: string, holds: boolean): Verdict => ({ text, result: holds ? 'holds' : 'fails', parts: [] });
  // What is inside a control flow is about the callers, not about this member.
  if (node.is === 'cflow' || node.is === 'cflowbelow') return [];
  if (node.is !== 'name' || !node.type) return childrenOf(node).map((child) => verdictOf(child, member));
  return [
    part(`class ${printType(node.type)}`, typeTest(node.type)(member)),
    part(`name ${printPattern(node.name)}`, verdictOf({ is: 'name', name: node.name }, member).result === 'holds'),
  ];
}
