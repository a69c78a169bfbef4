import type { Chain, Timing } from '../../advice/chain/chain.js';
import { functionForm, isBuiltIn, type AnyFunction } from '../../intrinsics.js';
import type { Interceptor } from '../../advice/chain/interceptor.js';
import { asyncAdviceError } from '../../advice/chain/outcomes.js';
import type { MemberInfo } from './member-info.js';
import type { Selection } from './deployment.js';

const GENERATORS = {
  Function: undefined,
  AsyncFunction: undefined,
  GeneratorFunction: 'sync',
  AsyncGeneratorFunction: 'async',
} as const;

export function planChain(
  { member, interceptors }: Selection,
  body: AnyFunction,
  { dependsOn, readPrevious }: Partial<Pick<Chain, 'dependsOn' | 'readPrevious'>> = {},
): Chain {
  const { name, kind, typeName, signature, declared = body } = member;
  const form = functionForm(declared);
  const timing = timingOf(member, interceptors);
  const isOldStyle = form === 'Function' && member.declared !== undefined && Object.hasOwn(declared, 'prototype');
  return {
    facts: { name, kind, typeName, signature, isAsync: timing !== 'sync', member, previous: undefined },
    interceptors,
    body,
    arity: member.kind === 'set' ? 1 : arityOf(declared),
    timing,
    generator: GENERATORS[form],
    constructs: isOldStyle ? declared : undefined,
    isBuiltIn: isBuiltIn(declared),
    dependsOn,
    readPrevious,
  };
}

/** Refuses advice that is certain to return a promise where nothing can wait for one. */
export function checkTiming({ member, interceptors }: Selection): void {
  const neverWaits = member.kind === 'set' || member.kind === 'new';
  for (const interceptor of interceptors) {
    const { kind, async, isAsyncFunction } = interceptor.advice;
    if (interceptor.flow || !(async || isAsyncFunction)) continue;
    // After-advice may yet find that the method has returned a promise.
    if (neverWaits || ((kind === 'before' || kind === 'around') && timingOf(member, interceptors) === 'sync')) {
      throw asyncAdviceError(
        interceptor,
        member.signature,
        member.kind,
        async ? 'has { async: true }' : 'is an async function',
      );
    }
  }
}

function timingOf(member: MemberInfo, interceptors: readonly Interceptor[]): Timing {
  if (member.declared && functionForm(member.declared).startsWith('Async')) return 'declared';
  if (interceptors.some(({ advice, flow }) => advice.async && !flow)) return 'forced';
  return member.returnsPromise ? 'typed' : 'sync';
}

function arityOf({ length }: AnyFunction): number {
  return Number.isInteger(length) && length >= 0 ? length : 0;
}
