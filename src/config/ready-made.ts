import * as exported from 'heddle/aspects';

/** An aspect has a decorator of the same name, which the entry's other functions have not. */
function hasDecorator(name: string): boolean {
  return /^[a-z]/.test(name) && name.charAt(0).toUpperCase() + name.slice(1) in exported;
}

/** The ready-made aspects, by the names that config uses. */
export const READY_MADE: Readonly<Record<string, unknown>> = Object.fromEntries(
  Object.entries(exported).filter(([name]) => hasDecorator(name)),
);
