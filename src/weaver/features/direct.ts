/** Advice that is put straight on one function, by `@Advise` or `advise`, with no target and no scanning. */

import { resolveAspects, type ResolvedAspect } from '../../advice/aspect.js';
import { internally, type AnyFunction } from '../../intrinsics.js';
import { arrange, Rank, type AspectInstanceFactory } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import type { Class, MemberKind } from '../../pointcut/member.js';
import { print } from '../../pointcut/printer.js';
import { WeaveTransaction } from '../core/transaction.js';
import { MemberInfo, type Context } from '../core/member-info.js';
import { Deployment, nextPosition, selectFrom } from '../core/deployment.js';
import { checkTiming, planChain } from '../core/plan-chain.js';
import { keysOf, readProperty, slotsOf, unwrap } from '../core/properties.js';
import { previousReader, Shadow, shadowOf } from '../core/shadow.js';
import type { WeaveTarget } from '../core/target.js';
import { nameOf } from '../source/facts.js';

export interface DirectMember {
  readonly context: Context;
  readonly key: PropertyKey;
  readonly owner?: object | undefined;
  readonly isPrivate?: boolean;
  readonly functions: readonly { readonly kind: MemberKind; readonly fn: AnyFunction }[];
  /** Reads an accessor's value, where its getter is not among the functions. */
  readonly getter?: AnyFunction | undefined;
  /** For a member whose class is not known yet: picks that class out, given it or a subclass. */
  readonly findClass?: (type: Class) => Class | undefined;
}

let unattached: WeakMap<Shadow, NonNullable<DirectMember['findClass']>> | undefined;
const NAMES = ['typeName', 'signature'] as const;
/** What a bundler or a minifier may have called a class. Other names are final, and cost a call no getter. */
const COMPILERS_NAME = /^_|^.{1,3}$/;

export function directAspects(owner: string, given: readonly unknown[]): readonly ResolvedAspect[] {
  const aspects = resolveAspects(given);
  if (aspects.length === 0)
    throw new HeddleError('ERR_ASPECT', `${owner} was given no advice. Give it some, such as before(fn).`);
  const introduction = aspects.find((aspect) => aspect.introduction);
  if (introduction) {
    throw new HeddleError(
      'ERR_ASPECT',
      `${owner} is for one member, and ${introduction.name} is for classes. Give it to weave or @Weave.`,
    );
  }
  return aspects;
}

/** Returns a wrapper for each of the member's functions, or the function itself if no advice selects it. */
export function weaveDirect(
  aspects: readonly ResolvedAspect[],
  { context, key, owner, isPrivate, functions, getter, findClass }: DirectMember,
  instanceFor: (aspect: ResolvedAspect) => AspectInstanceFactory,
): AnyFunction[] {
  return WeaveTransaction.weave((transaction) => {
    const deployment = new Deployment(aspects, {
      position: nextPosition(Rank.member, 0, true),
      instanceFor,
      mustMatch: true,
    });
    refuseContextual(deployment, key);
    const wrappers = functions.map(({ kind, fn }) => {
      const unwrapped = unwrap(fn, key);
      const member = new MemberInfo(context, key, kind, unwrapped.declared, owner, isPrivate);
      const selected = selectFrom([deployment], member, transaction);
      if (selected.length === 0) return fn;
      const selection = { member, interceptors: arrange([...selected, ...unwrapped.interceptors]) };
      checkTiming(selection);
      const readPrevious =
        kind === 'set' ? previousReader(functions.find((each) => each.kind === 'get')?.fn ?? getter) : undefined;
      const shadow = new Shadow('direct');
      if (findClass && !context.type) (unattached ??= new WeakMap()).set(shadow, findClass);
      return shadow.install(planChain(selection, unwrapped.body, { readPrevious }), unwrapped);
    });
    const [idle] = deployment.idleAspects();
    if (!idle) return wrappers;
    throw new HeddleError(
      'ERR_NO_MATCH',
      `${idle.name} was put on ${String(key)}, but its pointcut ${idle.advice[0]!.pointcut} does not select it. Leave the pointcut out, or fix it.`,
    );
  });
}

/** Tells a directly woven member its class, once that or a subclass turns up. */
export function attachDirect(wrapper: unknown, seen: Class | undefined): void {
  const shadow = shadowOf(wrapper);
  const type = shadow && seen && unattached?.get(shadow)?.(seen);
  if (!type) return;
  unattached!.delete(shadow);
  shadow.member.context.type = type;
  if (shadow.member.isStatic && COMPILERS_NAME.test(nameOf(type))) nameWhenAsked(shadow, type);
  else name(shadow, type);
}

export function attachDirectMembers({ object, type }: WeaveTarget): void {
  for (const key of unattached ? keysOf(object, true) : []) {
    const { descriptor } = readProperty(object, key)!;
    for (const slot of slotsOf(descriptor)) attachDirect(descriptor[slot], type);
  }
}

function name({ member, chain }: Shadow, type: Class): void {
  Object.defineProperty(member.context, 'typeName', { value: nameOf(type), writable: true });
  for (const key of NAMES) Object.defineProperty(chain!.facts, key, { value: member[key], writable: true });
}

/** esbuild gives a class its own name back only after the initialisers of its static decorators have run. */
function nameWhenAsked(shadow: Shadow, type: Class): void {
  const defer = (subject: object, key: string): unknown =>
    Object.defineProperty(subject, key, {
      get: (): unknown => internally((): unknown => (name(shadow, type), Reflect.get(subject, key))),
    });
  defer(shadow.member.context, 'typeName');
  for (const key of NAMES) defer(shadow.chain!.facts, key);
}

/** A member's decorator runs before its class exists, and before the decorators above it. */
function refuseContextual({ advisors }: Deployment, key: PropertyKey): void {
  for (const { needs, interceptor } of advisors) {
    if (!needs.contextual || interceptor.flow) continue;
    throw new HeddleError(
      'ERR_ASPECT',
      `${interceptor.advice.name} was put directly on ${String(key)}, where ${print(needs.contextual)} in its pointcut cannot be ` +
        'checked. Leave the pointcut out, or give the advice to weave or @Weave.',
    );
  }
}
