import type { ResolvedAspect } from '../../advice/aspect.js';
import { lineageOf } from '../../advice/class-notes.js';
import { HeddleError } from '../../errors.js';
import { patternTest } from '../../pointcut/matcher.js';
import { printPattern } from '../../pointcut/printer.js';
import { positiveNodes, type Node, type Pattern } from '../../pointcut/tree.js';
import { hiddenMembersOf } from '../source/declarations.js';
import { nameOfKey } from '../core/member-info.js';
import type { WeaveTarget } from '../core/target.js';
import { USE_TRANSFORM } from '../../pointcut/needs.js';
import { keysOf, propertyOf } from '../core/properties.js';
import { USE_DEEP } from './gaps.js';
import { nameOf } from '../source/facts.js';

const MAX_LISTED = 8;

/** The names that a target has, by what they are. */
interface Survey {
  readonly methods: string[];
  readonly accessors: string[];
  readonly arrowFields: readonly string[];
  readonly dataFields: readonly string[];
  readonly classes: readonly string[];
}

export function noMatchError(aspect: ResolvedAspect, holders: readonly WeaveTarget[]): HeddleError {
  const names = survey(holders);
  const nodes = aspect.advice.flatMap(({ matcher }) => positiveNodes(matcher!.tree));
  const asksForAccess = nodes.some(({ is }) => is === 'get' || is === 'set');
  const hints = new Set(nodes.flatMap((node) => hintsFor(node, names, asksForAccess)));
  if (aspect.introduction) hints.add(renamedHint(names));
  const pointcuts = new Set(
    aspect.introduction ? [aspect.introduction.typePattern] : aspect.advice.map(({ pointcut }) => pointcut),
  );
  const lines = [
    `${aspect.name} selects nothing in ${names.classes[0] || 'its target'}.`,
    ...Array.from(pointcuts, (pointcut) => `pointcut:  ${pointcut}`),
    ...Array.from(hints, (hint) => `near miss: ${hint}`),
    ...(hints.size > 0 ? [] : [`methods:   ${list(names.methods) || 'none'}`]),
    'Fix the pointcut. If it is meant for subclasses or fields, add { deep: true }; if no match is fine, { optional: true }.',
  ];
  return new HeddleError('ERR_NO_MATCH', lines.join('\n  '));
}

function survey(holders: readonly WeaveTarget[]): Survey {
  const { type, isClass } = holders[0]!;
  const lineage = type ? lineageOf(type) : [];
  const hidden = isClass ? lineage.map(hiddenMembersOf) : [];
  const names: Survey = {
    methods: [],
    accessors: [],
    arrowFields: hidden.flatMap(({ arrowFields }) => arrowFields),
    dataFields: hidden.flatMap(({ dataFields }) => dataFields),
    classes: lineage.map(nameOf),
  };
  for (const holder of holders) {
    for (const key of keysOf(holder, true)) {
      const slot = propertyOf(holder, key, true)?.parts[0]?.slot;
      if (slot && typeof key === 'string') (slot === 'value' ? names.methods : names.accessors).push(nameOfKey(key));
    }
  }
  return names;
}

function hintsFor(node: Node, names: Survey, asksForAccess: boolean): string[] {
  switch (node.is) {
    case 'name':
      return [...(node.type ? typeHints(node.type.pattern, names) : []), ...nameHints(node.name, names, asksForAccess)];
    case 'within':
      return typeHints(node.type.pattern, names);
    case 'new':
      return [...typeHints(node.type.pattern, names), `new() needs the constructor. ${USE_DEEP}`];
    case 'get':
    case 'set':
      return [`an instance's data fields are not on its class. ${USE_DEEP}, or weave the object`];
    case 'annotation':
    case 'metadata':
      return ['@Weave sees only the decorators below it, so it has to be the topmost'];
    case 'token':
      return ['token() holds only for objects that a woven container resolves'];
    case 'function':
    case 'module':
      return [`${node.is}() holds only in transformed files. ${USE_TRANSFORM}`];
    default:
      return [];
  }
}

function nameHints(pattern: Pattern, names: Survey, asksForAccess: boolean): string[] {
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
    ...hint(names.arrowFields, test, 'arrow-function fields need { deep: true }'),
    ...hint(names.dataFields, test, `data fields need { deep: true }${asksForAccess ? '' : ', and get() or set()'}`),
  ];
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
