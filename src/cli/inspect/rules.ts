import type { Interceptor } from '../../advice/index.js';
import { expand, Matcher, toPointcut } from '../../pointcut/index.js';
import { namedAt } from '../../config/pointcuts.js';
import type { ConfigFile } from '../../config/read.js';
import { relativePath } from '../paths.js';
import type { Finding } from '../report.js';
import { entryIndexOf } from './configured.js';
import { placeOf } from './findings.js';
import { isLeftToSubclasses } from './misses.js';
import { labelIn, signatureIn, type Subject } from './subject.js';

/** A pointcut that may use the config's named ones. */
export function matcherFor(pointcut: unknown, config: ConfigFile | undefined): Matcher {
  const named = config ? namedAt(config.data.pointcuts, ['pointcuts'], config.faults) : new Map<never, never>();
  return new Matcher(expand(toPointcut(pointcut), named));
}

export function ruleFindings(config: ConfigFile, subjects: readonly Subject[]): Finding[] {
  const { path, data, faults } = config;
  return (data.rules ?? []).flatMap(({ pointcut, advisedBy }, index): Finding[] => {
    const matcher = matcherFor(pointcut, config);
    const ruleAt = `${relativePath(path)}:${faults.lineOf(['rules', index])}`;
    const rule = `rule: ${toPointcut(pointcut).text} (${ruleAt})`;
    const selected = subjects.flatMap((subject) =>
      subject.rows.filter(({ member }) => matcher.select(member) !== false).map((row) => ({ subject, row })),
    );
    if (advisedBy === undefined) {
      return selected.map(({ subject, row }) => {
        const details = [rule, 'Remove or rename the member, or narrow the rule.'];
        return {
          kind: 'rule',
          message: `${labelIn(subject, row.member)} is forbidden.`,
          at: placeOf(subject),
          details,
        };
      });
    }
    if (selected.length === 0) {
      const details = [rule, 'Fix its pointcut, or name the modules that it is meant for as well.'];
      return [{ kind: 'rule', message: `The rule for ${advisedBy} selects nothing.`, at: ruleAt, details }];
    }

    const isNamed = ({ aspect }: Interceptor): boolean =>
      aspect.name === advisedBy || data.aspects?.[entryIndexOf(aspect, config) ?? -1]?.use === advisedBy;
    return selected.flatMap(({ subject, row }): Finding[] => {
      const interceptors = row.interceptors.filter(isNamed);
      if (interceptors.some(({ guard }) => !guard) || isLeftToSubclasses(subject, row)) return [];
      const names = [...new Set(row.interceptors.map(({ aspect }) => aspect.name))].join(', ');
      const has =
        interceptors.length > 0 ? 'has that only in some control flows' : names ? `has only ${names}` : 'has no advice';
      const where = subject.via ? ` in the ${subject.via}` : '';
      const message = `${labelIn(subject, row.member)} must be advised by ${advisedBy}, but ${has}${where}.`;
      const details = [
        rule,
        `heddle explain --why ${signatureIn(subject, row.member)} shows why each pointcut does or does not select it.`,
      ];
      return [{ kind: 'rule', message, at: placeOf(subject), details }];
    });
  });
}
