import { warn } from '../runtime/host.js';
import { isThenable, messageOf } from './results.js';

/** Makes a runner for code that only watches calls, and so must not fail them. Its first failure is a warning. */
export function bystander(what: string): <Result>(watch: () => Result) => Result | undefined {
  let hasWarned = false;
  const failed = (error: unknown): undefined => {
    if (!hasWarned) warn(`${what} failed, and the call went on: ${JSON.stringify(messageOf(error))}`);
    hasWarned = true;
  };
  return (watch) => {
    try {
      const result = watch();
      if (isThenable(result)) result.then(undefined, failed);
      return result;
    } catch (error) {
      return failed(error);
    }
  };
}
