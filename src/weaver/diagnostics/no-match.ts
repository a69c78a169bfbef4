import type { ResolvedAspect } from '../../advice/aspect.js';
import { lineageOf } from '../../advice/lineage.js';
import { HeddleError } from '../../errors.js';
import { patternTest } from '../../pointcut/matcher.js';
import { printPattern } from '../../pointcut/printer.js';
import { positiveNodes, type Node, type Pattern } from '../../pointcut/tree.js';
import { declarationsOf } from '../source/declarations.js';
import { nameOfKey } from '../core/member-info.js';
import type { WeaveTarget } from '../core/target.js';
import { keysOf, propertyOf } from '../core/properties.js';
import { USE_DEEP } from './gap-messages.js';
import { nameOf, USE_TRANSFORM } from '../source/facts.js';

const MAX_LISTED = 8;

/** The names that a target has, by what they are. */
interface Survey {
  readonly methods: string[];
  readonly accessors: string[];
  readonly arrowFields: readonly string[];
  readonly dataFields: readonly string[];
  readonly classes: readonly string[];
}

/** Why an aspect selects nothing in a target, in lines of a message. */
export interface NearMisses {
  readonly lines: readonly string[];
  /** Hints that hold only for `weave` and `@Weave`, and their options. */
  readonly weaveLines: readonly string[];
}

/** A hint. One in an array holds only for `weave` and `@Weave`. */
type Hint = string | readonly [string];

export function noMatchError(aspect: ResolvedAspect, targets: readonly WeaveTarget[]): HeddleError {
  const { lines, weaveLines } = nearMisses(aspect, targets);
  const fix =
    'Fix the pointcut. If it is meant for subclasses or fields, add { deep: true }; if no match is fine, { optional: true }.';
  return new HeddleError('ERR_NO_MATCH', [...lines, ...weaveLines, fix].join('\n  '));
}

export function nearMisses(aspect: ResolvedAspect, targets: readonly WeaveTarget[]): NearMisses {
  const names = survey(targets);
  const nodes = aspect.advice.flatMap(({ matcher }) => positiveNodes(matcher!.tree));
  const asksForAccess = nodes.some(({ is }) => is === 'get' || is === 'set');
  const hints = [
    ...nodes.flatMap((node) => hintsFor(node, names, asksForAccess)),
    ...(aspect.introduction ? [renamedHint(names)] : []),
  ];
  const pointcuts = aspect.introduction
    ? [aspect.introduction.typePattern]
    : aspect.advice.map(({ pointcut }) => pointcut);
  const linesOf = (label: string, texts: readonly unknown[]): string[] => [
    ...new Set(texts.map((text) => label + String(text))),
  ];
  return {
    lines: [
      `${aspect.name} selects nothing in ${names.classes[0] || 'its target'}.`,
      ...linesOf('pointcut:  ', pointcuts),
      ...linesOf(
        'near miss: ',
        hints.filter((hint) => typeof hint === 'string'),
      ),
      ...(hints.length > 0 ? [] : [`methods:   ${list(names.methods) || 'none'}`]),
      ...(hints.length > 0
        ? []
        : linesOf(
            'near miss: ',
            nodes.flatMap((node) => classHints(node, names)),
          )),
    ],
    weaveLines: linesOf(
      'near miss: ',
      hints.filter((hint) => typeof hint !== 'string'),
    ),
  };
}

function survey(targets: readonly WeaveTarget[]): Survey {
  const { type, isClass } = targets[0]!;
  const lineage = type ? lineageOf(type) : [];
  const declared = isClass ? lineage.flatMap((each) => declarationsOf(each).members) : [];
  const fields = declared.filter(({ form, isStatic, name }) => form === 'field' && !isStatic && !name.startsWith('#'));
  const names: Survey = {
    methods: [],
    accessors: [],
    arrowFields: fields.flatMap(({ name, fn }) => (fn ? name : [])),
    dataFields: fields.flatMap(({ name, fn }) => (fn ? [] : name)),
    classes: lineage.map(nameOf),
  };
  for (const target of targets) {
    for (const key of keysOf(target.object, true)) {
      const slot = propertyOf(target, key, true)?.parts[0]?.slot;
      if (slot && typeof key === 'string') (slot === 'value' ? names.methods : names.accessors).push(nameOfKey(key));
    }
  }
  return names;
}

function hintsFor(node: Node, names: Survey, asksForAccess: boolean): Hint[] {
  switch (node.is) {
    case 'name':
      return [...(node.type ? typeHints(node.type.pattern, names) : []), ...nameHints(node.name, names, asksForAccess)];
    case 'within':
      return typeHints(node.type.pattern, names);
    case 'new':
      return [...typeHints(node.type.pattern, names), [`new() needs the constructor. ${USE_DEEP}`]];
    case 'get':
    case 'set':
      return [[`an instance's data fields are not on its class. ${USE_DEEP}, or weave the object`]];
    case 'annotation':
    case 'metadata':
      return [['@Weave sees only the decorators below it, so it has to be the topmost']];
    case 'token':
      return ['token() holds only for objects that a woven container resolves'];
    case 'function':
    case 'module':
      return [`${node.is}() holds only in transformed files. ${USE_TRANSFORM}`];
    case 'static':
    case 'async':
    case 'missing':
    case 'cflow':
    case 'cflowbelow':
    case 'args':
    case 'class':
    case 'predicate':
    case 'reference':
    case 'not':
    case 'and':
    case 'or':
      return [];
  }
}

function nameHints(pattern: Pattern, names: Survey, asksForAccess: boolean): Hint[] {
  const test = patternTest(pattern);
  const text = printPattern(pattern);
  const hint = (advisors: readonly string[], holds: (name: string) => boolean, why: string): string[] => {
    const found = advisors.filter((name) => holds(name));
    return found.length > 0 ? [`${list(found)} (${why})`] : [];
  };
  const anyCase = ignoringCase(pattern);
  const anywhere = pattern.form === 'glob' ? patternTest({ form: 'glob', text: `*${pattern.text}*` }) : test;
  const isMatched = names.methods.some((name) => test(name));
  const fixCase =
    pattern.form === 'regex' ? `add the flag i: ${text}i` : 'globs are case-sensitive: fix the case, or use /…/i';
  return [
    ...(isMatched ? [] : hint([...names.methods, ...names.accessors], (name) => !test(name) && anyCase(name), fixCase)),
    ...(isMatched || asksForAccess
      ? []
      : hint(names.methods, anywhere, `a glob matches the whole name: try *${text}*`)),
    ...(asksForAccess ? [] : hint(names.accessors, test, `accessors and fields need get(${text}) or set(${text})`)),
    ...[
      ...hint(names.arrowFields, test, 'arrow-function fields need { deep: true }'),
      ...hint(names.dataFields, test, `data fields need { deep: true }${asksForAccess ? '' : ', and get() or set()'}`),
    ].map((each) => [each] as const),
  ];
}

/** A glob by itself is for the method's name, but may have been meant for the class's. */
function classHints(node: Node, { classes, methods }: Survey): string[] {
  if (node.is !== 'name' || node.type || methods.length === 0) return [];
  const test = patternTest(node.name);
  const found = methods.some((name) => test(name)) ? [] : classes.filter((name) => test(name));
  const fix = `for its methods, write within(${printPattern(node.name)})`;
  return found.length > 0 ? [`${list(found)} (that is a class: ${fix})`] : [];
}

function typeHints(pattern: Pattern, names: Survey): string[] {
  const test = patternTest(pattern);
  if (names.classes.some((name) => test(name))) return [];
  const anyCase = names.classes.filter((name) => ignoringCase(pattern)(name));
  return [anyCase.length > 0 ? `${list(anyCase)} (class names are case-sensitive)` : renamedHint(names)];
}

function renamedHint({ classes }: Survey): string {
  return `the class is named ${JSON.stringify(classes[0] ?? '')} (if a bundler renamed it, set keepNames, or select it by reference with on())`;
}

function ignoringCase(pattern: Pattern): (name: string) => boolean {
  if (pattern.form === 'regex') return patternTest({ ...pattern, flags: `${pattern.flags.replace('i', '')}i` });
  // A class is left as it is, since lowering it could turn a range backwards.
  const test = patternTest({
    ...pattern,
    text: pattern.text.replace(/\[.*\]|[^[]+/gs, (part) => (part.startsWith('[') ? part : part.toLowerCase())),
  });
  return (name) => test(name.toLowerCase());
}

function list(names: readonly string[]): string {
  return (
    names.slice(0, MAX_LISTED).join(', ') + (names.length > MAX_LISTED ? `, and ${names.length - MAX_LISTED} more` : '')
  );
}
