/** Lists what an Inversify container can resolve, for the command. It constructs no class. */

import { ASPECT, type ContainerListing, type Provided } from '../container/index.js';
import { adapter } from './hooks.js';
import {
  basePrototypeOf,
  bindingsOf,
  containerOf,
  handleOf,
  isContainer,
  ownerOf,
  serviceOf,
  unhooked,
  type Container,
  type Handle,
} from './internals.js';

export const listing: ContainerListing<Handle> = {
  adapter,
  root: undefined,
  containerFor: (value) => (isContainer(value) && !Object.hasOwn(value, 'constructor') ? handleOf(value) : undefined),
  isRegistered: (handle, token) => ownerOf(handle, token) !== undefined,
  createChild(handle) {
    const parent = containerOf(handle);
    return handleOf(Reflect.construct(basePrototypeOf(parent).constructor, [{ parent }]) as Container);
  },
  faultOf: () => undefined,
  providedBy: (handle) =>
    [...serviceOf(handle).getBoundServices()].flatMap((token) => (token === ASPECT ? [] : follow(handle, [token]))),
};

function follow(handle: Handle, tokens: readonly unknown[]): Provided<Handle>[] {
  const [token] = tokens;
  const registrar = ownerOf(handle, token);
  return (registrar ? bindingsOf(registrar, token) : []).map(unhooked).flatMap((binding): Provided<Handle>[] => {
    const { implementationType: type, targetServiceIdentifier: next, value } = binding;
    const owner = binding.scope === 'Singleton' ? registrar : undefined;
    if (next !== undefined) return tokens.includes(next) ? [] : follow(handle, [next, ...tokens]);
    if (type) return [{ type, tokens, owner }];
    if (binding.type === 'ConstantValue') return [{ value, tokens, owner }];
    return binding.type.endsWith('Value')
      ? [{ factory: (each) => containerOf(each).getAsync(token), tokens, owner }]
      : [];
  });
}
