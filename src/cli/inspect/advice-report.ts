import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Rank, type Interceptor } from '../../advice/index.js';
import { summaryOf } from '../../weaver/inspect.js';
import { isOwnFile } from '../../transform/own-package.js';
import { relativePath } from '../paths.js';
import type { AdviceReport, RunningAdvice } from '../report.js';
import type { Use } from './subject.js';

const RANKS = Object.keys(Rank) as (keyof typeof Rank)[];
const FRAME = /^\s+at (?:.*? \()?(.+?):(\d+):\d+\)?$/;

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
  return { ...adviceReportOf(interceptor), wovenBy, isConditional: interceptor.guard !== undefined };
}

/** The first frame outside Heddle. Ready-made advice that a config named has none. */
function placeIn(stack: unknown): string | undefined {
  for (const frame of typeof stack === 'string' ? stack.split('\n') : []) {
    const [, where, line] = FRAME.exec(frame) ?? [];
    const file = where?.startsWith('file:') ? fileURLToPath(where) : where;
    if (file === undefined || !isAbsolute(file)) continue;
    if (!isOwnFile(file)) return `${relativePath(file)}:${line}`;
    if (/^\s+at (\S+\.)?assemble /.test(frame)) return undefined;
  }
  return undefined;
}
