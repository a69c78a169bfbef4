/** Lists what an Awilix container can resolve, for the command. It constructs no class. */

import { ASPECT, type ContainerListing, type Provided } from '../container/index.js';
import { adapter, ownerOf, unwrapped } from './hooks.js';
import { classOf, isContainer, kindOf, type Container, type Name } from './internals.js';

export const listing: ContainerListing<Container> = {
  adapter,
  root: undefined,
  containerFor(value) {
    if (!isContainer(value)) return undefined;
    // This shows the aspects of one that nothing has woven.
    adapter.attach(value);
    return value;
  },
  isRegistered: () => true,
  createChild: (container) => container.createScope(),
  faultOf: () => undefined,
  providedBy: (container) =>
    Reflect.ownKeys(container.registrations).flatMap((name) => (name === ASPECT ? [] : follow(container, [name]))),
};

function follow(container: Container, tokens: readonly Name[]): Provided<Container>[] {
  const registered = container.getRegistration(tokens[0]!);
  if (!registered) return [];
  const resolver = unwrapped(registered);
  const kind = kindOf(resolver);
  if (kind === 'alias') {
    const next = resolver.resolve({ resolve: (name) => name } as Container) as Name;
    return tokens.includes(next) ? [] : follow(container, [next, ...tokens]);
  }
  const isShared = kind === 'value' || resolver.lifetime === 'SINGLETON';
  const owner = isShared ? ownerOf(container, tokens[0]!, registered) : undefined;
  if (kind === 'value') return [{ value: resolver.resolve(container), tokens, owner }];
  const type = classOf(resolver);
  return [type ? { type, tokens, owner } : { factory: (each) => resolver.resolve(each), tokens, owner }];
}
