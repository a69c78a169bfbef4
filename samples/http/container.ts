import { loadConfig } from 'heddle/config';
import { weaveContainer } from 'heddle/tsyringe';
import { container, type DependencyContainer } from 'tsyringe';
import { FizzResource } from './services.js';
import { USER, userFor, type User } from './user.js';

export { container };

const weaving = weaveContainer(container, await loadConfig(new URL('heddle.config.yaml', import.meta.url)));

export function containerFor(user: User): DependencyContainer {
  return container.createChildContainer().registerInstance(USER, user);
}

// A pointcut that matches nothing should stop the service from starting.
containerFor(userFor(undefined)).resolve(FizzResource);
weaving.verify();
