import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { FileFilter } from '../transform/filter.js';
import { TRANSFORMED } from './loader.js';

/**
 * The included files that this thread has compiled as they are. Only the inspector can list ES modules.
 * Node's flags cannot show that nothing has been loaded yet, since a program can change them.
 */
export function untransformedFiles(filter: FileFilter): string[] {
  if (!process.features.inspector) {
    return Object.entries(createRequire(import.meta.url).cache)
      .filter(([file, module]) => module?.loaded && filter.moduleOf(file) !== undefined)
      .map(([file]) => file);
  }
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  const included = new Map<string, string>();
  const files = new Set<string>();
  session.connect();
  try {
    session.on('Debugger.scriptParsed', ({ params: { url, scriptId } }) => {
      const file = url.startsWith('file:') ? fileURLToPath(url) : url;
      if (filter.moduleOf(file) !== undefined) included.set(scriptId, file);
    });
    // A session within the thread answers before post() returns.
    session.post('Debugger.enable');
    for (const [scriptId, file] of included) {
      session.post('Debugger.getScriptSource', { scriptId }, (error, answer) => {
        if (error || !answer.scriptSource.includes(TRANSFORMED)) files.add(file);
      });
    }
  } finally {
    session.disconnect();
  }
  return [...files];
}
