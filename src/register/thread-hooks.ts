/** The hooks for `module.register`, which runs them on a thread of their own. */

import type { InitializeHook, LoadHook } from 'node:module';
import { Loader, type LoaderSettings } from './loader.js';

let loader: Loader;

export const initialize: InitializeHook<LoaderSettings> = (settings) => {
  loader = new Loader(settings);
};

export const load: LoadHook = async (url, context, nextLoad) => loader.load(url, await nextLoad(url, context));
