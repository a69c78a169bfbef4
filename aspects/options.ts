import { HeddleError, type AdviceOptions, type JoinPoint, type PointcutLike } from 'heddle';

/** The options that every ready-made aspect takes. */
export interface CommonOptions {
  /** The members to advise. A decorator needs none, and a config entry gives its own. */
  readonly pointcut?: PointcutLike | undefined;
  /** Lower is further out. The defaults stack the aspects safely. */
  readonly order?: number | undefined;
  /** Makes every selected method asynchronous. It is needed for one that returns a promise without being `async`. */
  readonly async?: boolean | undefined;
  /** Makes it an error, from `verify()` at the latest, if the aspect matches nothing. */
  readonly required?: boolean | undefined;
  /** Makes it an error, and not a warning, if the aspect selects a member whose calls may go unadvised. */
  readonly strict?: boolean | undefined;
}

/** Says which calls belong together. What it returns is compared by value, and may not be `undefined`. */
export type KeyFunction = (jp: JoinPoint) => unknown;

/** Beyond this, `setTimeout` fires at once. It is 2 ** 31 - 1. */
export const LONGEST_TIMER = 2_147_483_647;

/** What an option must be. */
export interface Rule {
  /** Completes "The option must be". */
  readonly wanted: string;
  readonly test: (value: unknown) => boolean;
}

export function rule(wanted: string, test: Rule['test']): Rule {
  return { wanted, test };
}

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Rule {
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return rule(`a whole number ${range}`, (value) => Number.isInteger(value) && isBetween(value, least, most));
}

export function milliseconds(least: number, most = LONGEST_TIMER): Rule {
  return rule(`a number of milliseconds from ${least} to ${most}`, (value) => isBetween(value, least, most));
}

export function oneOf(...words: string[]): Rule {
  return rule(`one of ${words.map(show).join(', ')}`, (value) => words.includes(value as string));
}

export function having(wanted: string, ...methods: string[]): Rule {
  return rule(wanted, (value) => methods.every((method) => hasMethod(value, method)));
}

export function either(first: Rule, second: Rule): Rule {
  return rule(`${first.wanted}, or ${second.wanted}`, (value) => first.test(value) || second.test(value));
}

// These are literals, because a bundler keeps every call at the top of a module.
export const anything: Rule = { wanted: 'anything', test: () => true };
export const flag: Rule = { wanted: 'true or false', test: (value) => typeof value === 'boolean' };
export const callback: Rule = { wanted: 'a function', test: (value) => typeof value === 'function' };
export const text: Rule = {
  wanted: 'a string that is not empty',
  test: (value) => typeof value === 'string' && value !== '',
};
export const syncCallback: Rule = {
  wanted: 'a function that is not async',
  test: (value) => typeof value === 'function' && !isAsyncFunction(value),
};

const COMMON: Record<string, Rule> = {
  pointcut: anything,
  order: { wanted: 'a number', test: (value) => typeof value === 'number' && !Number.isNaN(value) },
  async: flag,
  required: flag,
  strict: flag,
};

interface Specification {
  readonly order: number;
  readonly needs?: Record<string, Rule>;
  readonly takes?: Record<string, Rule>;
}

/** Checks an aspect's options, reporting all faults at once, and returns the options of its advice. */
export function declare(name: string, options: CommonOptions, { order, needs, takes }: Specification): AdviceOptions {
  // A decorator without its parentheses is handed a method, a class or a prototype.
  const isMisplaced = typeof options === 'function' || Object.hasOwn(Object(options) as object, 'constructor');
  if (isMisplaced) {
    const decorator = `@${name[0]!.toUpperCase()}${name.slice(1)}`;
    throw badOptions(
      `${name} takes an object of options. Write ${name}({ … }), or ${decorator}(…) with its parentheses.`,
    );
  }
  checkOptions(name, options, needs ?? {}, { ...takes, ...COMMON });
  return {
    name,
    order: options.order ?? order,
    async: options.async,
    required: options.required,
    strict: options.strict,
  };
}

export function checkOptions(
  owner: string,
  options: unknown,
  needs: Record<string, Rule>,
  takes: Record<string, Rule>,
): void {
  const rules = { ...needs, ...takes };
  const names = Object.keys(rules).join(', ');
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw badOptions(`${owner} takes an object of options (${names}), but got ${show(options)}.`);
  }
  const faults = Object.keys(options)
    .filter((key) => !Object.hasOwn(rules, key))
    .map((key) => `${owner} has no option ${show(key)}. Its options are ${names}.`);
  for (const [key, { wanted, test }] of Object.entries(rules)) {
    const value: unknown = Reflect.get(options, key);
    if (value === undefined && !Object.hasOwn(needs, key)) continue;
    if (test(value)) continue;
    faults.push(
      value === undefined
        ? `${owner} needs the option ${key}: ${wanted}.`
        : `The option ${key} of ${owner} must be ${wanted}, but is ${show(value)}.`,
    );
  }
  if (faults.length > 0) throw badOptions(faults.join('\n'));
}

export function badOptions(message: string): HeddleError {
  return new HeddleError('ERR_ASPECT', message);
}

export function isBetween(value: unknown, least: number, most: number): boolean {
  return typeof value === 'number' && value >= least && value <= most;
}

export function hasMethod(value: unknown, method: string): boolean {
  return typeof (value as Record<string, unknown> | null | undefined)?.[method] === 'function';
}

export function isAsyncFunction(fn: unknown): boolean {
  return Object.prototype.toString.call(fn) === '[object AsyncFunction]';
}

export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  if (typeof value === 'function') return isAsyncFunction(value) ? 'an async function' : 'a function';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
