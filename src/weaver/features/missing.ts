/** Reaches calls of methods that do not exist, by a proxy just above the holder on its prototype chain. */

import { apply, construct, internally, type AnyFunction } from '../../intrinsics.js';
import { arrange } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import { WeaveTransaction } from '../core/transaction.js';
import { contextOf, MemberInfo } from '../core/member-info.js';
import type { WeaveTarget } from '../core/target.js';
import { selectFrom, type Advisor, type Deployment } from '../core/deployment.js';
import { checkTiming, compileFixed } from '../core/plan-chain.js';
import type { Pass } from '../core/weave-property.js';

/** The platform probes for these, and would take any object that has them for something else. */
const NEVER_INVENTED = new Set(['then', 'toJSON']);
/** Names may come from outside, so what is remembered of them is bounded. */
const MAX_REMEMBERED = 1024;

export function missingAdvisors(deployments: readonly Deployment[], isStatic: boolean): Advisor[] {
  return deployments.flatMap(({ advisors }) =>
    advisors.filter(({ needs }) => (isStatic ? needs.missingStatics : needs.missing)),
  );
}

/** Every deployment above a holder counts, as it would for an inherited method. */
export function deploymentsForMissing(holder: WeaveTarget): Deployment[] {
  return [
    ...new Set(
      [holder, ...holder.ancestors()].flatMap((each) =>
        each.role === 'object' ? each.givenDeployments() : each.allDeployments(),
      ),
    ),
  ];
}

export function weaveMissing({ holder, transaction, context, inheritedDeployments }: Pass): void {
  const { object, trap } = holder;
  const mayAsk = holder.role !== 'module' && inheritedDeployments.some((deployment) => !deployment.isMethodsOnly);
  const advisors = mayAsk ? missingAdvisors(inheritedDeployments, context.isStatic) : [];
  const anyName = new MemberInfo(context, '', 'missing');
  const wanted = advisors.filter(({ matcher }) => matcher!.couldSelectMissing(anyName));
  // Nobody can know which names will be called, so asking for them counts as a match.
  for (const candidate of advisors) candidate.hasMatched = true;
  for (const { matchRecord } of wanted) matchRecord?.match(transaction);

  trap?.forget();
  if (trap) transaction.onUndo(() => trap.forget());
  if (wanted.length > 0 === (trap !== undefined)) return;
  if (trap) {
    // A trap that cannot be taken out passes everything through.
    if (Reflect.getPrototypeOf(object) === trap.proxy)
      transaction.setPrototype(object, Reflect.getPrototypeOf(trap.proxy));
    transaction.assign(holder, 'trap', undefined);
    return;
  }
  const created = createTrap(holder, Reflect.getPrototypeOf(object));
  if (transaction.setPrototype(object, created.proxy)) transaction.assign(holder, 'trap', created);
  else if (transaction.isWeaving) {
    throw new HeddleError(
      'ERR_UNWEAVABLE',
      `missing() cannot reach ${context.typeName}: it is frozen or sealed. Weave it before that.`,
    );
  }
}

function createTrap(holder: WeaveTarget, parent: object | null): NonNullable<WeaveTarget['trap']> {
  const wrappers = new Map<string, { readonly wrapper: AnyFunction; readonly method: AnyFunction } | undefined>();

  const lookUp = (name: string): { wrapper: AnyFunction; method: AnyFunction } | undefined =>
    internally(() => {
      if (NEVER_INVENTED.has(name)) return undefined;
      if (!wrappers.has(name)) {
        if (wrappers.size >= MAX_REMEMBERED) wrappers.clear();
        wrappers.set(name, invent(name));
      }
      return wrappers.get(name);
    });

  const invent = (name: string): ReturnType<typeof lookUp> => {
    const member = new MemberInfo(contextOf(holder.type, holder.role === 'static', holder.tokens), name, 'missing');
    const interceptors = arrange(
      WeaveTransaction.weave((transaction) => selectFrom(deploymentsForMissing(holder), member, transaction)),
    );
    if (interceptors.length === 0) return undefined;
    const fail = (): never => {
      throw new TypeError(`${member.signature} is not a function`);
    };
    const compiled = compileFixed({ member, interceptors }, fail);
    const wrapper: AnyFunction = function (...args) {
      internally(() => checkTiming({ member, interceptors }));
      return apply(compiled, this, args);
    };
    // It looks its chain up on each call, so that it follows later changes even if someone keeps it.
    const { [name]: method } = {
      [name](this: unknown, ...args: unknown[]): unknown {
        return apply(lookUp(name)?.wrapper ?? fail, this, args);
      },
    };
    return { wrapper, method: method! };
  };

  // super() constructs whatever a class inherits from, so a class's trap has to be a constructor.
  const isConstructor = typeof parent === 'function' && Object.hasOwn(parent, 'prototype');
  const target = Object.setPrototypeOf(isConstructor ? blankConstructor() : {}, parent) as object;
  const proxy = new Proxy(target, {
    get(_, key, receiver): unknown {
      if (typeof key === 'symbol' || key in target || holder.trap?.proxy !== proxy)
        return Reflect.get(target, key, receiver);
      return lookUp(key)?.method;
    },
    construct: (_, args, newTarget) => construct(parent!, args, newTarget),
  });
  return { proxy, forget: () => wrappers.clear() };
}

function blankConstructor(): object {
  const blank = function (): void {}.bind(undefined);
  for (const key of Reflect.ownKeys(blank)) Reflect.deleteProperty(blank, key);
  return blank;
}
