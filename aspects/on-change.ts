import { Advise, afterReturning, HeddleError, type Advice, type JoinPoint, type MemberDecoration } from 'heddle';
import { declare, syncCallback, type CommonOptions } from './options.js';

/** The options of {@link onChange}. The pointcut must select writes, and its default is `set(*)`. */
export interface OnChangeOptions extends CommonOptions {
  /** Runs after the write, in the same turn. What it throws goes to the writer, and the new value stays. */
  readonly callback: (value: unknown, previous: unknown, jp: JoinPoint) => void;
}

/** Calls back after a field or an accessor takes a value that is new by `Object.is`. The default order is 800. */
export function onChange(options: OnChangeOptions): Advice {
  return adviceFor(options, 'set(*)');
}

/** {@link onChange} on one setter or `accessor` field. A plain field needs `weave` or `@Weave({ deep: true })`. */
export function OnChange(options: OnChangeOptions): MemberDecoration {
  return Advise(adviceFor(options, 'set(*) || set(#*)'));
}

function adviceFor(options: OnChangeOptions, writes: string): Advice {
  const settings = declare('onChange', options, { order: 800, needs: { callback: syncCallback } });
  const { pointcut = writes, callback } = options;
  return afterReturning(
    pointcut,
    (jp) => {
      if (jp.kind !== 'set') {
        throw new HeddleError(
          'ERR_ASPECT',
          `onChange watches writes, but its pointcut selects a ${jp.kind} join point, ${jp.signature}. Write it as set(name).`,
        );
      }
      const value = valueAfter(jp);
      if (!Object.is(value, jp.previous)) callback(value, jp.previous, jp);
    },
    settings,
  );
}

/** A setter may round, clamp or ignore what it is given, so the getter is asked where there is one. */
function valueAfter({ target, name, args }: JoinPoint): unknown {
  for (let owner = target as object | null; owner; owner = Reflect.getPrototypeOf(owner)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(owner, name);
    if (descriptor) return descriptor.get ? descriptor.get.call(target) : args[0];
  }
  return args[0];
}
