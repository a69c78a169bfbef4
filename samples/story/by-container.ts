import { ASPECT, weaveContainer } from 'heddle/tsyringe';
import { container } from 'tsyringe';
import { Authorization } from './authorization.js';
import { FizzResource } from './resources.js';

// A child, only so that the three ways do not share a container.
const app = container.createChildContainer();
app.register(ASPECT, { useClass: Authorization });
weaveContainer(app);

export const resource = app.resolve(FizzResource);
