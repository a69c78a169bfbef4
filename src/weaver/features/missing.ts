/** Reaches calls of methods that do not exist, by a proxy just above the target on its prototype chain. */

import { apply, construct, internally, type AnyFunction } from '../../intrinsics.js';
import { compile } from '../../advice/chain/compile.js';
import { unwrapClass } from '../../advice/lineage.js';
import { arrange } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import { WeaveTransaction } from '../core/transaction.js';
import { contextOf, MemberInfo, type Context } from '../core/member-info.js';
import { markOf } from '../core/marks.js';
import { union, type WeaveTarget } from '../core/target.js';
import { selectFrom, type Advisor, type Deployment } from '../core/deployment.js';
import { checkTiming, planChain } from '../core/plan-chain.js';
import type { Refresh } from '../core/plan-member.js';

/** The platform probes for these, and would take any object that has them for something else. */
const NEVER_INVENTED = new Set(['then', 'toJSON']);
/** Names may come from outside, so what is remembered of them is bounded. */
const MAX_REMEMBERED = 1024;

function missingAdvisors(deployments: readonly Deployment[], { isStatic }: Context): Advisor[] {
  return deployments.flatMap(({ advisors }) =>
    advisors.filter(({ needs }) => (isStatic ? needs.missingStatics : needs.missing)),
  );
}

/** The advisors that could select some missing method of a class. */
export function answersMissing(deployments: readonly Deployment[], context: Context): Advisor[] {
  return missingAdvisors(deployments, context).filter(({ matcher }) =>
    matcher!.couldSelectMissing(new MemberInfo(context, '', 'missing')),
  );
}

/** Every deployment above a target counts, as it would for an inherited method. */
export function deploymentsForMissing(target: WeaveTarget): readonly Deployment[] {
  const given = [target, ...target.ancestors()].flatMap((each) => each.givenDeployments());
  return union(given, markOf(target.object)?.plan?.deployments ?? []);
}

export function weaveMissing({ target, transaction, context, inheritedDeployments, container }: Refresh): void {
  const { trap } = target;
  const object = unwrapClass(target.object);
  const deployments = union(inheritedDeployments, container?.extendsObjects ? container.deployments : []);
  const mayAsk = target.role !== 'module' && deployments.some((deployment) => !deployment.isMethodsOnly);
  const wanted = mayAsk ? answersMissing(deployments, context) : [];
  // Nobody can know which names will be called, so asking for them counts as a match.
  if (mayAsk) for (const advisor of missingAdvisors(deployments, context)) advisor.hasMatched = true;
  for (const { matchRecord } of wanted) matchRecord?.match(transaction);

  trap?.forget();
  if (trap) transaction.onUndo(() => trap.forget());
  if (wanted.length > 0 === (trap !== undefined)) return;
  if (trap) {
    // A trap that cannot be taken out passes everything through.
    if (Reflect.getPrototypeOf(object) === trap.proxy)
      transaction.setPrototype(object, Reflect.getPrototypeOf(trap.proxy));
    transaction.assign(target, 'trap', undefined);
    return;
  }
  const created = createTrap(target, Reflect.getPrototypeOf(object));
  if (transaction.setPrototype(object, created.proxy)) transaction.assign(target, 'trap', created);
  else if (transaction.isWeaving) {
    throw new HeddleError(
      'ERR_UNWEAVABLE',
      `missing() cannot reach ${context.typeName}: it is frozen or sealed. Weave it before that.`,
    );
  }
}

function createTrap(target: WeaveTarget, parent: object | null): NonNullable<WeaveTarget['trap']> {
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
    const member = new MemberInfo(
      contextOf(target.type, target.role === 'static', markOf(target.object)?.plan?.tokens),
      name,
      'missing',
    );
    const interceptors = arrange(
      WeaveTransaction.weave((transaction) => selectFrom(deploymentsForMissing(target), member, transaction)),
    );
    if (interceptors.length === 0) return undefined;
    const fail = (): never => {
      throw new TypeError(`${member.signature} is not a function`);
    };
    const compiled = compile(planChain({ member, interceptors }, fail));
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
  const blank = Object.setPrototypeOf(isConstructor ? blankConstructor() : {}, parent) as object;
  const proxy = new Proxy(blank, {
    get(_, key, receiver): unknown {
      if (typeof key === 'symbol' || key in blank || target.trap?.proxy !== proxy)
        return Reflect.get(blank, key, receiver);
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
