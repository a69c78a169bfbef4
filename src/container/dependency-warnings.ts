/** Warns of what an aspect was built from, where that will make it misbehave. */

import { warn } from '../errors.js';
import type { AspectBinding, Dependency } from './aspect-binding.js';
import type { Held } from './resolved-object.js';
import { scopeOf, type Scope } from './scope.js';
import { resolvedIn } from './sharing.js';
import { namesOfToken } from './tokens.js';

export function warnOfOwnDependency(binding: AspectBinding, holds: readonly Held[]): void {
  const selected = binding.warnedOf.has('own')
    ? []
    : resolvedIn(holds).filter((dependency) => dependency.selectedBy(binding));
  if (selected.length === 0) return;
  binding.warnedOf.add('own');
  const names = [...new Set(selected.map(({ typeName }) => typeName))];
  warn(
    `${binding.aspect.name} selects its own dependency ${names.join(', ')}, so advice that calls it will be advised in ` +
      `turn, perhaps without end. Add ${names.map((name) => `&& !within(${name})`).join(' ')} to the pointcut.`,
  );
}

/** Warns if the aspect, or a singleton that it injects, keeps something of which `resolver` has one of its own. */
export function warnOfShorterLived(
  binding: AspectBinding,
  dependencies: readonly Dependency[],
  resolver: object,
  { adapter }: Scope,
): void {
  if (dependencies.length === 0) return;
  const found = dependencies.find(({ token, keptIn }) => {
    const owner = binding.warnedOf.has('shorter') ? undefined : adapter.ownerOf(resolver, token);
    return owner && scopeOf(adapter, owner).depth > keptIn;
  });
  if (!found) return;
  binding.warnedOf.add('shorter');
  const { name } = binding.aspect;
  const isOwn = found.keeper === undefined || found.keeper === binding.aspect.type;
  const keeper = isOwn ? name : (namesOfToken(found.keeper)[0] ?? 'a singleton');
  const subject = isOwn ? name : `${name} injects the singleton ${keeper}, which`;
  warn(
    `${subject} keeps one ${namesOfToken(found.token)[0] ?? 'dependency'} permanently, but each child container has its own. ` +
      `So the advice may act for the wrong request. Make ${keeper} ${adapter.scopedWord}, or read the request from AsyncLocalStorage.`,
  );
}
