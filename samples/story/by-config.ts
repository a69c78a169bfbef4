import { loadConfig } from 'heddle/config';
import { weaveContainer } from 'heddle/tsyringe';
import { container } from 'tsyringe';
import { FizzResource } from './resources.js';

const app = container.createChildContainer();
const weaving = weaveContainer(app, await loadConfig(new URL('heddle.config.yaml', import.meta.url)));

export const resource = app.resolve(FizzResource);
weaving.verify();
