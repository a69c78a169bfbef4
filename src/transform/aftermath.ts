/** Follows what the statements after a class do to it: a compiler's decorators and static fields, mixins, old-style methods. */

import type { Node } from 'oxc-parser';
import { isDecoration } from './compiled.js';
import type { Draft } from './draft.js';
import { findOwn, isInert, isNamingCall, pathOf, valueOf } from './syntax.js';

/** A statement that may change a class, which it knows by `variable`. */
export interface Step {
  readonly statement: Node;
  readonly variable: string;
  readonly isDecoration: boolean;
}

interface Mention {
  readonly statement: Node;
  readonly isDecoration: boolean;
}

const mentions = new WeakMap<readonly Node[], Map<string, Mention[]>>();

/** The statements from `start` on that write to one of the variables' members, or pass it to a function. */
export function stepsAfter(statements: readonly Node[], start: number, variables: readonly string[]): Step[] {
  let byVariable = mentions.get(statements);
  if (!byVariable) mentions.set(statements, (byVariable = indexMentions(statements)));
  const steps = variables.flatMap((variable) =>
    (byVariable.get(variable) ?? []).map((each) => ({ ...each, variable })),
  );
  return steps
    .filter(({ statement }) => statement.start >= start)
    .sort((a, b) => a.statement.start - b.statement.start);
}

/** Calls `method` of the class's handle after each step, unless the next statement is a step that calls nothing. */
export function reportSteps(draft: Draft, steps: readonly Step[], handle: string, method: string): void {
  const lastDecoration = steps.findLast((step) => step.isDecoration);
  steps.forEach((step, index) => {
    const next = steps[index + 1];
    const isLast = step === lastDecoration;
    if (!isLast && next && follows(draft, step, next) && (isPlainWrite(next.statement) || next.isDecoration)) return;
    draft.text.appendLeft(step.statement.end, `;${handle}.${isLast ? 'settle' : method}(${step.variable});`);
  });
}

function follows(draft: Draft, step: Step, next: Step): boolean {
  const gap = draft.sourceOf({ start: step.statement.end, end: next.statement.start });
  return gap.replace(/\/\*[^]*?\*\/|\/\/.*/g, '').trim() === '';
}

function isPlainWrite(statement: Node): boolean {
  return statement.type === 'ExpressionStatement' && isInert(statement.expression);
}

function indexMentions(statements: readonly Node[]): Map<string, Mention[]> {
  const byVariable = new Map<string, Mention[]>();
  for (const statement of statements) {
    if (statement.type !== 'ExpressionStatement') continue;
    const found = new Map<string, boolean>();
    for (const node of findOwn(statement, ({ type }) => type === 'CallExpression' || type === 'AssignmentExpression')) {
      for (const variable of subjectsOf(node)) found.set(variable, found.get(variable) === true || isDecoration(node));
    }
    for (const [variable, isDecoration] of found) {
      if (!byVariable.has(variable)) byVariable.set(variable, []);
      byVariable.get(variable)!.push({ statement, isDecoration });
    }
  }
  return byVariable;
}

function subjectsOf(node: Node): string[] {
  if (isNamingCall(node)) return [];
  const target =
    node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression' ? [node.left.object] : [];
  const subjects = node.type === 'CallExpression' ? node.arguments : target;
  return subjects.flatMap((subject) => /^([^.]+)(\.prototype)?$/.exec(pathOf(valueOf(subject)) ?? '')?.[1] ?? []);
}
