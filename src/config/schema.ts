import * as v from 'valibot';
import { isPlainObject } from '../intrinsics.js';
import { show } from '../errors.js';
import type { Faults, Path } from './faults.js';

export interface AspectEntry {
  /** A reference to import. A JavaScript config may give the value itself. */
  readonly use: unknown;
  readonly pointcut?: unknown;
  readonly pointcuts?: Readonly<Record<string, unknown>>;
  readonly options?: Readonly<Record<string, unknown>>;
  readonly order?: number;
  readonly required?: boolean;
  readonly strict?: boolean;
  readonly enabled?: boolean;
}

export interface Rule {
  readonly pointcut: unknown;
  readonly advisedBy?: string;
  readonly forbidden?: true;
}

export interface ConfigData {
  readonly pointcuts?: Readonly<Record<string, unknown>>;
  readonly aspects?: readonly AspectEntry[];
  readonly weave?: { readonly include: readonly string[]; readonly exclude?: readonly string[] };
  readonly rules?: readonly Rule[];
}

/** The one description of the format. For `editors` it leaves out what only JavaScript can hold, and JSON Schema cannot say. */
export function configSchema(audience: 'loading' | 'editors'): v.GenericSchema {
  const isLoading = audience === 'loading';
  const mapping = (schema: v.GenericSchema): v.GenericSchema =>
    isLoading ? v.pipe(v.custom<unknown>(isPlainObject, 'a mapping of keys to values'), schema) : schema;
  const object = (entries: v.ObjectEntries): v.GenericSchema =>
    // strictObject stops at the first unknown key.
    isLoading
      ? mapping(v.objectWithRest(entries, v.never(Object.keys(entries).join(', ')), 'required'))
      : v.strictObject(entries);
  const described = (schema: v.GenericSchema, text: string): v.GenericSchema => v.pipe(schema, v.description(text));
  const optional = (schema: v.GenericSchema, text: string): v.GenericSchema => v.optional(described(schema, text));
  const text = (what: string): v.GenericSchema => v.pipe(v.string(what), v.minLength(1, what));
  const list = (item: v.GenericSchema): v.GenericSchema => v.array(item, 'a list');
  const orCode = (options: v.GenericSchema[], what: string): v.GenericSchema =>
    v.union(isLoading ? [...options, v.custom(isCode)] : options, what);

  const flag = v.boolean('true or false');
  const expression = orCode([v.string()], 'a pointcut in quotes');
  const pointcut = v.union([expression, list(expression)], 'a pointcut in quotes, or a list of them');
  const named = mapping(v.record(v.string(), pointcut));
  const globs = list(text('a glob or a package name'));

  const aspect = object({
    use: described(
      orCode(
        [text('a name'), ...(isLoading ? [list(v.custom(isCode))] : [])],
        'a name such as retry or ./file.js#Export',
      ),
      'A module beside this file (./file.js#Export), a package, a ready-made aspect, or a name given to loadConfig.',
    ),
    pointcut: optional(pointcut, 'Replaces the pointcut of all its advice.'),
    pointcuts: optional(named, "Replaces the aspect's named pointcuts."),
    options: optional(mapping(v.record(v.string(), v.unknown())), 'Passed to the function that makes the aspect.'),
    order: optional(v.number('a number'), 'Lower is further out.'),
    required: optional(flag, 'Makes verify() throw if any of its advice has matched nothing.'),
    strict: optional(flag, 'Makes it an error, and not a warning, if its advice selects a member where it cannot run.'),
    enabled: optional(flag, 'With false, the entry is neither imported nor applied.'),
  });
  const rule = object({
    pointcut: described(pointcut, 'The members that the rule is about.'),
    advisedBy: optional(text("an aspect's name"), 'The aspect that must advise each of them.'),
    forbidden: optional(v.literal(true, 'true'), 'No member may match.'),
  });
  return object({
    $schema: optional(text('a path'), 'Points an editor at this schema.'),
    version: optional(v.literal(1, '1, the only format that this release of Heddle reads'), 'The format of this file.'),
    pointcuts: optional(named, 'Named pointcuts, used as name().'),
    aspects: optional(list(aspect), 'The aspects to apply. On a tie of order, the first is further out.'),
    weave: optional(
      object({
        include: described(globs, 'Globs relative to this file, and package names.'),
        exclude: optional(globs, 'What to leave out of include.'),
      }),
      'What the source transform covers.',
    ),
    rules: optional(list(rule), 'Rules for heddle check.'),
  });
}

function isCode(value: unknown): boolean {
  return (
    typeof value === 'function' ||
    (typeof value === 'object' && value !== null && !Array.isArray(value) && !isPlainObject(value))
  );
}

export function checkShape(value: unknown, faults: Faults): void {
  for (const issue of v.safeParse(configSchema('loading'), value).issues ?? []) {
    const path = (issue.path ?? []).map(({ key }) => key) as Path;
    const hint = path[0] === 'aspects' && path.length === 3 ? " An aspect's own settings go under options." : '';
    if (issue.type === 'never') faults.at(path, `This key is unknown. The keys here are ${issue.message}.${hint}`);
    else if (issue.message === 'required') faults.at(path, 'This key is missing. Add it.');
    else
      faults.at(path, `Expected ${issue.message}, but found ${issue.input == null ? 'nothing' : show(issue.input)}.`);
  }
}

/** Whether the value at this path is a pointcut, or one of a list of them. */
export function isPointcutPath(path: Path): boolean {
  const inEntry = (path[0] === 'aspects' || path[0] === 'rules') && typeof path[1] === 'number' ? path.slice(2) : path;
  const depth = inEntry[0] === 'pointcuts' ? 2 : inEntry[0] === 'pointcut' && inEntry !== path ? 1 : undefined;
  return (
    depth !== undefined &&
    (inEntry.length === depth || (inEntry.length === depth + 1 && typeof inEntry[depth] === 'number'))
  );
}
