import { Rank, type Interceptor } from '../../advice/index.js';
import { summaryOf } from '../../weaver/inspect.js';
import { relativePath } from '../paths.js';
import type { AdviceReport, RunningAdvice } from '../report.js';
import { decoratorOf, placeIn } from './stack.js';
import type { Use } from './subject.js';

const RANKS = Object.keys(Rank) as (keyof typeof Rank)[];

export function adviceReportOf({ advice, aspect }: Use): AdviceReport {
  const [, file, line] = (aspect.entry !== undefined && /^(.*):(\d+)$/s.exec(advice.origin ?? '')) || [];
  return {
    ...summaryOf(advice),
    aspect: aspect.name,
    declaredAt: placeIn(advice.declaration.origin),
    configuredAt: file === undefined ? undefined : `${relativePath(file)}:${line}`,
  };
}

export function runningAdviceOf(interceptor: Interceptor): RunningAdvice {
  const wovenBy = RANKS.find((name) => Rank[name] === interceptor.position.rank)!;
  const { decorator } = interceptor.position;
  return {
    ...adviceReportOf(interceptor),
    wovenBy,
    decorator: decorator && decoratorOf(decorator),
    isConditional: interceptor.guard !== undefined,
  };
}
