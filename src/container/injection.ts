/** Gives `injected(token)` its values, and checks that they are there. */

import { tokensOf, type ResolvedAdvice } from '../advice/index.js';
import { HeddleError, messageOf, showToken } from '../errors.js';
import { internally } from '../intrinsics.js';
import type { ContainerPlan } from '../weaver/index.js';
import type { Scope } from './scope.js';

export function injectedIn(home: Scope, token: unknown): unknown {
  return home.injected?.get(token) ?? internally(() => resolveOnce(home, token));
}

function resolveOnce(home: Scope, token: unknown): unknown {
  const { adapter, container } = home;
  const option = `injected(${showToken(token)})`;
  if (!container) {
    throw new HeddleError(
      'ERR_ASPECT',
      `The advice with ${option} was made after this object was resolved. Add it before resolving any.`,
    );
  }
  if (!adapter.canResolve(container, token)) throw unregistered([option]);
  try {
    const value = adapter.resolve(container, token);
    (home.injected ??= new Map()).set(token, value);
    return value;
  } catch (cause) {
    if (cause instanceof HeddleError) throw cause;
    throw new HeddleError('ERR_ASPECT', `The container could not resolve ${option}: ${messageOf(cause)}`, { cause });
  }
}

/** For an object that has just been resolved. Only then does its home refer to its container, and so keep that alive. */
export function prepareInjection(home: Scope, plan: ContainerPlan, resolver: object): void {
  const container = (home.container ??= home.containerIn(resolver));
  if (!container || home.activation) return;
  const { supplied } = home.nearestActivation ?? {};
  for (const { declaration } of plan.state.injecting) {
    for (const token of tokensOf(declaration))
      if (supplied && !supplied.has(token) && home.adapter.canResolve(container, token)) supplied.add(token);
  }
}

/** Each advice and token that neither the container has, nor a child that has resolved an object which needs it. */
export function missingTokens(scope: Scope, container: object): { advice: ResolvedAdvice; token: unknown }[] {
  const { plans, supplied } = scope.nearestActivation!;
  const advice = new Set([
    ...scope.bindings.activeBindings.flatMap(({ aspect }) => aspect.advice),
    ...plans.list().flatMap(({ state }) => state.injecting),
  ]);
  return [...advice].flatMap((each) =>
    tokensOf(each.declaration)
      .filter((token) => !supplied.has(token) && !scope.adapter.canResolve(container, token))
      .map((token) => ({ advice: each, token })),
  );
}

export function verifyTokens(scope: Scope, container: object): void {
  const uses = missingTokens(scope, container).map(
    ({ advice, token }) => `injected(${showToken(token)}) of ${advice.name}`,
  );
  if (uses.length > 0) throw unregistered([...new Set(uses)]);
}

function unregistered(uses: readonly string[]): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `Nothing is registered for ${uses.join(', or for ')}. Register the token in the container, or correct it.`,
  );
}
