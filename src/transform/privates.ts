/** Makes a class's `#private` methods reachable, each through a cell that is made just before the class. */

import type { Class, MethodDefinition, Node } from 'oxc-parser';
import type { PrivateState } from '../weaver/inspect.js';
import { decoratedDescriptor, loweredMethods } from './compiled.js';
import { literal, type Draft } from './draft.js';
import type { PrivateFacts } from './facts.js';
import { placeholdersFor } from './functions.js';
import { isFunctionExpression, keyName, paramsOf, valueOf, type AnyFunctionNode } from './syntax.js';

export interface Privates {
  /** The variable for each cell. */
  readonly cells: Map<string, PrivateFacts>;
  readonly state: PrivateState[];
}

export function rewritePrivates(draft: Draft, type: Class, scope: Node | undefined): Privates {
  const privates: Privates = { cells: new Map(), state: [] };
  const cellFor = (facts: PrivateFacts): string => {
    const cell = draft.newName();
    privates.cells.set(cell, facts);
    return cell;
  };

  for (const member of type.body.body) {
    if (!('key' in member) || member.key.type !== 'PrivateIdentifier') continue;
    const name = keyName(member)!;
    const own = { name, ...(member.static && { isStatic: true as const }) };
    const value = member.value && valueOf(member.value);
    const compiled = decoratedDescriptor(member);
    if (member.type === 'MethodDefinition' && member.kind === 'method') {
      if (member.value.body) rewriteMethod(draft, member, cellFor({ ...own, params: paramsOf(member.value) }));
    } else if (compiled) {
      draft.wrap(compiled.decoration, '', `,${compiled.path}=${cellFor(compiled.facts)}.adopt(${compiled.path})`);
    } else if (member.type === 'PropertyDefinition' && isFunctionExpression(value)) {
      const cell = cellFor({ ...own, params: paramsOf(value), form: formOf(value) });
      draft.wrap(member.value!, `${cell}.bind(this,`, ')');
    } else privates.state.push({ name, isStatic: member.static });
  }
  for (const { facts, value } of scope ? loweredMethods(draft, type, scope) : []) {
    draft.wrap(value, `${cellFor(facts)}.adopt(`, ')');
  }
  return privates;
}

/**
 * The body stays in the class, for `super` and the other private names, under a public key that the runtime takes away
 * at once. A decorated method is taken over by one more decorator, so that its advice is outside the others.
 */
function rewriteMethod(draft: Draft, member: MethodDefinition, cell: string): void {
  const [decorator] = member.decorators;
  if (decorator) return void draft.text.appendRight(decorator.start, `@${cell}.adopt `);
  const name = keyName(member)!;
  const twin = (member.parent as Class['body']).body.find(
    (other) => 'key' in other && other.key.type === 'Literal' && other.key.value === name,
  );
  if (twin) throw draft.refuse(twin, `a public member has the name of the private method ${name}`, 'Rename one');
  const head = `${member.static ? 'static ' : ''}${draft.sourceOf(member.key)}(${placeholdersFor(draft, member.value)})`;
  const source = draft.text.standingFor(draft.sourceOf(member).replace(/^static\s*/, ''));
  draft.text.appendRight(member.start, `;${head}{${source}return ${cell}.target.apply(this,arguments)} `);
  draft.text.replace(member.key, literal(name));
}

function formOf({ async, generator }: AnyFunctionNode): NonNullable<PrivateFacts['form']> {
  if (generator) return async ? 'asyncGenerator' : 'generator';
  return async ? 'async' : 'plain';
}
