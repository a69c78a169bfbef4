/** Lists an application's providers, for the command. It starts the application as a preview, which builds none. */

import { ModulesContainer, NestFactory } from '@nestjs/core';
import type { ContainerListing, Provided } from '../container/index.js';
import { isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import { adapter, type Context } from './contexts.js';
import { applications } from './hooks.js';
import { classOf, isNestsOwn, targetOf, wrappersIn, type Modules, type Wrapper } from './internals.js';
import { HeddleModule } from './module.js';

export const listing: ContainerListing<Context> = {
  adapter,
  root: undefined,
  containerFor: () => undefined,
  isRegistered: () => true,
  createChild: (parent) => ({ ...parent, parent }),
  faultOf: () => undefined,
  unplacedAspects: ({ modules }) => applications.get(modules)!.aspects.unplaced(),
  providedBy: (root) => wrappersIn(root.modules).flatMap((wrapper) => providedBy(root, wrapper)),

  async start(values) {
    const candidates = values.filter(
      (value) => typeof value === 'function' && Reflect.hasOwnMetadata('imports', value),
    ) as Class[];
    const reached = await Promise.all(candidates.map(importsOf));
    const isRoot = (module: Class, at: number): boolean =>
      reached[at]!.has(HeddleModule) &&
      !reached.some((other, from) => other.has(module) && !reached[at]!.has(candidates[from]));
    const roots = new Map<Context, string>();
    for (const module of candidates.filter(isRoot)) {
      const context = await NestFactory.createApplicationContext(module as new () => object, {
        preview: true,
        logger: false,
        abortOnError: false,
      });
      const modules: unknown = context.get(ModulesContainer);
      roots.set(applications.get(modules as Modules)!.aspects.root, `application ${module.name}`);
    }
    return roots;
  },
};

/** The classes of all the modules that it imports, and its own. */
async function importsOf(root: Class): Promise<Set<unknown>> {
  const all = new Set<unknown>([root]);
  for (const each of all) {
    const entry = (await each) as { forwardRef?: () => unknown; module?: unknown; imports?: unknown[] };
    if (!isObject(entry)) continue;
    const imports = typeof entry === 'function' ? (Reflect.getMetadata('imports', entry) as unknown[]) : entry.imports;
    for (const next of [entry, entry.forwardRef?.(), entry.module, ...(imports ?? [])]) all.add(next);
  }
  return all;
}

function providedBy(root: Context, given: Wrapper): Provided<Context>[] {
  const wrapper = targetOf(given);
  const tokens = [...new Set([wrapper.token, given.token])];
  if (wrapper.host?.metatype === HeddleModule || isNestsOwn(wrapper)) return [];
  const owner = wrapper.isDependencyTreeStatic() ? root : undefined;
  const type = classOf(wrapper);
  if (type) return [{ type, tokens, owner }];
  if (!wrapper.metatype) return [{ value: wrapper.instance, tokens, owner }];
  const factory = (): never => {
    throw new Error('The command runs no factory of NestJS. Use the class that it gives as its token.');
  };
  return [{ factory, tokens, owner }];
}
