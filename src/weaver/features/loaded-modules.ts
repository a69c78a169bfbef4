import { isObject } from '../../intrinsics.js';

/** The exports of the CommonJS modules that Node has loaded from such paths. The root entry cannot import them. */
export function loadedExports(path: RegExp): object[] {
  const modules = (globalThis as Partial<typeof globalThis>).process?.getBuiltinModule?.('node:module');
  const loaded = (modules as { _cache?: Record<string, { exports?: unknown }> } | undefined)?._cache ?? {};
  return Object.keys(loaded)
    .filter((each) => path.test(each))
    .map((each) => loaded[each]?.exports)
    .filter(isObject);
}
