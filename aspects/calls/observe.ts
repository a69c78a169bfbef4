import { advise, afterReturning, afterThrowing, around } from 'heddle';
import { hasExtras } from 'heddle/internal/promises';
import { generatorKind, isPromise } from './results.js';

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

type Kind = NonNullable<ReturnType<typeof generatorKind>> | 'Value';

/** The engine tells the kind of a result from the form of the function that it advises. */
const FORMS: Record<Kind, Watch> = {
  Value: (_result, _observer) => {},
  Generator: function* (_result, _observer) {},
  AsyncGenerator: async function* (_result, _observer) {},
};
const watchers: Partial<Record<Kind, Watch>> = {};

/** Runs `work`, and reports when it has really ended: when its promise settles, or its generator is done. */
export function observe(work: () => unknown, observer: Observer): unknown {
  let result: unknown;
  try {
    result = work();
  } catch (error) {
    void observer.threw(error);
    throw error;
  }
  return observeResult(result, observer);
}

/** As {@link observe}, for work that has returned. */
export function observeResult(result: unknown, observer: Observer): unknown {
  if (typeof result !== 'object' || result === null) {
    void observer.returned(result);
    return result;
  }
  if (isPromise(result) && !hasExtras(result)) return observePromise(result, observer);
  const kind = generatorKind(result) ?? 'Value';
  return (watchers[kind] ??= watcher(FORMS[kind]))(result, observer);
}

function observePromise(promise: Promise<unknown>, observer: Observer): Promise<unknown> {
  return promise.then(
    (value) => {
      const told = observer.returned(value);
      return told ? told.then(() => value) : value;
    },
    async (error: unknown) => {
      await observer.threw(error);
      throw error;
    },
  );
}
