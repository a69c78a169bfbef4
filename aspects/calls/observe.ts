import { advise, afterReturning, afterThrowing, around } from 'heddle';
import { generatorKind } from './results.js';

/** Is told once how a call ended. After a promise or an async generator, what it returns is waited for. */
export interface Observer {
  returned(value: unknown): void | Promise<void>;
  threw(error: unknown): void | Promise<void>;
}

type Watch = (result: unknown, observer: Observer) => unknown;

/** The engine's after-advice knows how to wait for each kind of result and leave it as it was, so it does the waiting. */
function watcher(form: Watch): Watch {
  return advise(
    form,
    afterReturning(({ args }, value) => (args[1] as Observer).returned(value)),
    afterThrowing(({ args }, error) => (args[1] as Observer).threw(error)),
    around(({ args }) => args[0]),
  );
}

const WATCHERS = {
  Value: watcher((_result, _observer) => {}),
  Generator: watcher(function* (_result, _observer) {}),
  AsyncGenerator: watcher(async function* (_result, _observer) {}),
};

/** Runs `work`, and reports when it has really ended: when its promise settles, or its generator is done. */
export function observe(work: () => unknown, observer: Observer): unknown {
  let result: unknown;
  try {
    result = work();
  } catch (error) {
    void observer.threw(error);
    throw error;
  }
  return WATCHERS[generatorKind(result) ?? 'Value'](result, observer);
}
