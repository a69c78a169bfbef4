/** What `heddle check` fails on, but for the rules and the lock. */

import { allFlowsOf, runsOn, type ResolvedAspect } from '../../advice/index.js';
import { print } from '../../pointcut/index.js';
import type { Deployment } from '../../weaver/index.js';
import { selects } from '../../weaver/inspect.js';
import type { Finding } from '../report.js';
import { adviceReportOf } from './advice-report.js';
import type { JudgedSubject, Miss } from './misses.js';
import { identityOf, labelIn, type Subject, type Use } from './subject.js';

export function placeOf({ file, line }: Subject): string | undefined {
  return file && line ? `${file}:${line}` : file;
}

function originOf(use: Use): string | undefined {
  const { configuredAt, declaredAt } = adviceReportOf(use);
  return configuredAt ?? declaredAt;
}

export function unmatchedFindings(
  uses: readonly Use[],
  deployments: readonly Deployment[],
  subjects: readonly JudgedSubject[],
): Finding[] {
  const advisors = deployments
    .flatMap((deployment) => deployment.advisors)
    .filter(({ interceptor }) => !interceptor.flow);
  const matched = new Set(
    advisors
      .filter(({ hasMatched, matchRecord }) => hasMatched || matchRecord?.isMatched)
      .map(({ interceptor }) => identityOf(interceptor)),
  );
  const isMatched = (use: Use): boolean =>
    matched.has(identityOf(use)) ||
    subjects.some(({ rows, claims }) => {
      const isClaimed = claims.some((claim) => identityOf(claim) === identityOf(use));
      return rows.some((row) => runsOn(row.interceptors, use) || (isClaimed && selects(use, row.member)));
    });
  const isApplied = (use: Use): boolean =>
    advisors.some(({ interceptor }) => identityOf(interceptor) === identityOf(use));

  return uses.flatMap((use): Finding[] => {
    const { name, pointcut, matcher } = use.advice;
    if (!matcher) return [];
    const finding = (message: string, fix: string): Finding[] => {
      const expanded = print(matcher.tree);
      const details = [`pointcut: ${pointcut}${expanded === pointcut ? '' : `, which is ${expanded}`}`, fix];
      return [{ kind: 'unmatched', message, at: originOf(use), details }];
    };
    if (!isMatched(use)) {
      return finding(
        `${name} matches nothing.`,
        "Fix the pointcut, or name more modules. A container's class counts if it is registered or @injectable().",
      );
    }
    const idle = isApplied(use) && allFlowsOf(matcher).find(({ isWoven }) => !isWoven);
    if (!idle) return [];
    return finding(
      `${name} depends on the control flow of ${print(idle.matcher.tree)}, which matches nothing.`,
      'Fix that part, or weave the class that has such a member with the same aspect.',
    );
  });
}

export function idleIntroductions(aspects: readonly ResolvedAspect[], deployments: readonly Deployment[]): Finding[] {
  const made = deployments.flatMap(({ introductions }) => introductions.filter(({ hasMatched }) => hasMatched));
  return aspects.flatMap(({ introduction }): Finding[] => {
    if (!introduction || made.some((each) => each.introduction === introduction)) return [];
    const details = [`classes: ${introduction.typePattern}`, 'Fix the pattern, or weave a class that it names.'];
    return [{ kind: 'unmatched', message: `${introduction.name} matches no woven class.`, at: undefined, details }];
  });
}

export function subjectFindings(subject: JudgedSubject): Finding[] {
  const { name, failure, rows } = subject;
  const at = placeOf(subject);
  if (failure) {
    const kind = failure.code === 'ERR_ASYNC_ADVICE' ? 'async' : 'unweavable';
    const message = `${name} throws ${failure.code} when it is ${subject.containerDeployments ? 'resolved' : 'constructed'}.`;
    return [{ kind, message, at, details: failure.message.split('\n') }];
  }

  const timing = rows.flatMap(({ member, interceptors, isAsync }) =>
    interceptors
      .filter(({ advice }) => advice.isAsyncFunction && !isAsync)
      .map((interceptor): Finding => {
        const message = `${interceptor.advice.name} is async, but ${labelIn(subject, member)} is not known to be asynchronous.`;
        const details = ['Declare the method async, or give the advice { async: true }.'];
        return { kind: 'async', message, at, details };
      }),
  );

  const groups = new Map<string, Miss & { readonly labels: string[] }>();
  for (const { member, misses } of rows) {
    for (const miss of misses) {
      const key = JSON.stringify([adviceReportOf(miss.use), miss.reason]);
      if (!groups.has(key)) groups.set(key, { ...miss, labels: [] });
      groups.get(key)!.labels.push(labelIn(subject, member));
    }
  }
  const missed = Array.from(groups.values(), ({ use, kind, reason, labels }): Finding => {
    const message = `${use.advice.name} selects ${labels.join(', ')}, but does not run there.`;
    const origin = originOf(use);
    return { kind, message, at, details: [`pointcut: ${use.advice.pointcut}${origin ? ` (${origin})` : ''}`, reason] };
  });
  return [...timing, ...missed];
}

export function forgottenContainer(name: string): Finding {
  return {
    kind: 'unwoven',
    message: `The ${name} has aspects registered under ASPECT, but is not woven.`,
    at: undefined,
    details: ['Call weaveContainer() on it in a module that the command imports.'],
  };
}
