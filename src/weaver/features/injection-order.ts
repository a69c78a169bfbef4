import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { loadedExports } from './loaded-modules.js';

const CONTAINER_MODULE = /[\\/]tsyringe[\\/]dist[\\/]cjs[\\/]dependency-container\.js$/;

/**
 * tsyringe knows a class by its identity, so what its decorators have recorded below a deep `@Weave` is lost to the
 * replacement: a singleton would silently stop being one. The root entry cannot import tsyringe, but on Node it can look
 * at a copy that is already loaded. Elsewhere a woven container makes the same check.
 */
export function checkInjectionOrder(type: Class): void {
  for (const { typeInfo } of loadedExports(CONTAINER_MODULE) as { typeInfo?: unknown }[]) {
    if (typeInfo instanceof Map && typeInfo.has(type)) throw injectionOrderError(type);
  }
}

export function injectionOrderError({ name }: Class): HeddleError {
  return new HeddleError(
    'ERR_UNWEAVABLE',
    `On ${name}, tsyringe's decorator is below @Weave({ deep: true }), so it has registered a class that deep replaces. ` +
      'Change the order: put @injectable(), @singleton() or @scoped() above @Weave.',
  );
}
