/** Follows what the code after a class does to it: a compiler's decorators and static fields, mixins, old-style methods. */

import type { Node } from 'oxc-parser';
import { isDecoration } from './compiled.js';
import type { Draft } from './draft.js';
import { carriersOf, findOwn, isInert, isNamingCall, pathOf, siblingsOf, valueOf } from './syntax.js';

/** An expression whose value is not used, and which may change the class that it knows by `variable`. */
export interface FollowingStatement {
  readonly expression: Node;
  readonly variable: string;
  readonly isDecoration: boolean;
}

const stepsOfLists = new WeakMap<readonly Node[], Map<string, FollowingStatement[]>>();

/** The steps beside `statement` that end after `node`, and write to a member of one of the variables or pass it on. */
export function stepsAfter(node: Node, statement: Node, variables: readonly string[]): FollowingStatement[] {
  const statements = siblingsOf(statement)!;
  let byVariable = stepsOfLists.get(statements);
  if (!byVariable) {
    const expressions = statements.flatMap((each) => (each.type === 'ExpressionStatement' ? each.expression : []));
    byVariable = index(expressions.flatMap((each) => (each.type === 'SequenceExpression' ? each.expressions : each)));
    stepsOfLists.set(statements, byVariable);
  }
  // tsc writes `return _a = class {}, decorate(_a), _a`.
  const { parent } = carriersOf(node).at(-1)!;
  const isInValue = parent?.type === 'SequenceExpression' && parent.parent?.type !== 'ExpressionStatement';
  const within = isInValue ? index(parent.expressions.slice(0, -1)) : undefined;
  return variables
    .flatMap((variable) => [...(within?.get(variable) ?? []), ...(byVariable.get(variable) ?? [])])
    .filter(({ expression }) => expression.end >= node.end)
    .sort((a, b) => a.expression.start - b.expression.start);
}

/** Calls `method` of the class's handle after each step, unless a step that calls no method comes next. */
export function reportSteps(draft: Draft, steps: readonly FollowingStatement[], handle: string, method: string): void {
  const lastDecoration = steps.findLast((step) => step.isDecoration);
  steps.forEach((step, at) => {
    draft.followed.set(step.expression, (draft.followed.get(step.expression) ?? new Set<string>()).add(step.variable));
    const next = steps[at + 1];
    const isLast = step === lastDecoration;
    if (!isLast && next && follows(draft, step, next) && (isInert(next.expression) || next.isDecoration)) return;
    draft.wrap(step.expression, '', `,${handle}.${isLast ? 'settle' : method}(${step.variable})`);
  });
}

function follows(draft: Draft, step: FollowingStatement, next: FollowingStatement): boolean {
  const gap = draft.sourceOf({ start: step.expression.end, end: next.expression.start });
  return /^[\s,;()]*$/.test(gap.replace(/\/\*[^]*?\*\/|\/\/.*/g, ''));
}

function index(expressions: readonly Node[]): Map<string, FollowingStatement[]> {
  const byVariable = new Map<string, FollowingStatement[]>();
  const isAction = ({ type }: Node): boolean => type === 'CallExpression' || type === 'AssignmentExpression';
  for (const expression of expressions) {
    // tsc makes a static block into an arrow function that is called at once.
    const arrows = expression.type === 'CallExpression' && expression.callee.type === 'ArrowFunctionExpression';
    const found = new Map<string, boolean>();
    for (const node of findOwn(expression, isAction, { arrows })) {
      for (const variable of subjectsOf(node)) found.set(variable, found.get(variable) === true || isDecoration(node));
    }
    for (const [variable, isDecoration] of found) {
      if (!byVariable.has(variable)) byVariable.set(variable, []);
      byVariable.get(variable)!.push({ expression, variable, isDecoration });
    }
  }
  return byVariable;
}

function subjectsOf(node: Node): string[] {
  if (isNamingCall(node)) return [];
  // tsc gives a class decorator its class inside a descriptor.
  if (isDecoration(node) && node.arguments[0]?.type === 'Literal') return ['_classThis'];
  const target =
    node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression' ? [node.left.object] : [];
  const subjects: Node[] = node.type === 'CallExpression' ? node.arguments : target;
  return subjects.flatMap((subject) => /^([^.]+)(\.prototype)?$/.exec(pathOf(valueOf(subject)) ?? '')?.[1] ?? []);
}
