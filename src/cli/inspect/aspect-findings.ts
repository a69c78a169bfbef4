/** Findings about an aspect as a whole: it cannot be built, or start-up has not applied it. */

import { isAspect, resolveAspects, type Interceptor } from '../../advice/index.js';
import type { Application } from '../load/application.js';
import { relativePath } from '../paths.js';
import type { Finding } from '../report.js';
import type { Unbuildable } from './containers.js';
import type { Use } from './subject.js';

/** The aspects that a weaver would have to build, and could not. */
export function unbuildableAmong(running: readonly Interceptor[]): Unbuildable[] {
  return running.flatMap(({ aspect, instanceOf }) => {
    const fault = instanceOf?.fault?.();
    return fault ? { name: aspect.name, reason: fault.message } : [];
  });
}

export function unbuildableAspect({ name, reason }: Unbuildable): Finding {
  return { kind: 'unweavable', message: `The aspect ${name} cannot be built.`, at: undefined, details: [reason] };
}

/** The aspects that the source applies in a call which had not run when the modules had loaded. */
export function unappliedAspects(application: Application, uses: readonly Use[]): Finding[] {
  const used = new Set(uses.map(({ advice }) => advice.declaration));
  return application.files.flatMap((file) =>
    [...application.sources.outlineOf(file).applied].flatMap(([name, line]): Finding[] => {
      const value = application.valueOf(file, name);
      const advice = isAspect(value) ? attempt(() => resolveAspects(value).flatMap((aspect) => aspect.advice)) : [];
      if (advice.length === 0 || advice.some(({ declaration }) => used.has(declaration))) return [];
      const details = ['Apply it while the module loads, or name the function that does: heddle check app.ts#setup.'];
      return [
        {
          kind: 'unwoven',
          message: `${name} is applied here, but start-up had not got so far.`,
          at: `${relativePath(file)}:${line}`,
          details,
        },
      ];
    }),
  );
}

function attempt<Item>(work: () => Item[]): Item[] {
  try {
    return work();
  } catch {
    // It may need a config's named pointcuts, and is then the config's to apply.
    return [];
  }
}
