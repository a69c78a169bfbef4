/** Recognises what tsc and esbuild leave behind, since a loader such as tsx may have compiled a file already. */

import type { AssignmentExpression, CallExpression, Node } from 'oxc-parser';
import type { Draft } from './draft.js';
import {
  calleeName,
  findOwn,
  isFunctionExpression,
  keyName,
  paramsOf,
  pathOf,
  valueOf,
  variablesOf,
  walk,
} from './syntax.js';
import type { PrivateFacts } from './facts.js';

const SUPPORT_FUNCTIONS = new Set(
  `accessCheck addDisposableResource assign async asyncDelegator asyncGenerator asyncValues await awaiter callDispose
  classPrivateFieldGet classPrivateFieldIn classPrivateFieldSet commonJS copyProps createBinding decorate decorateClass
  decorateElement decorateParam decoratorContext decoratorMetadata decoratorStart defNormalProp disposeResources
  esDecorate esm expectFn export exportStar extends forAwait generator glob importDefault importStar knownSymbol
  makeTemplateObject metadata name objRest param privateAdd privateGet privateIn privateMethod privateSet privateWrapper
  propKey publicField read reExport require rest restKey runInitializers setFunctionName spreadArray spreadProps
  spreadValues superGet superSet superWrapper template toCommonJS toESM typeError using values yieldStar`.split(/\s+/),
);

/** Whether a function of this name is the compiler's, and not the author's. */
export function isSupportFunction(name: string): boolean {
  return name.startsWith('__') && SUPPORT_FUNCTIONS.has(name.slice(2).replace(/\d+$/, ''));
}

export function isDecoration(node: Node): node is CallExpression {
  const name = node.type === 'CallExpression' ? calleeName(node) : undefined;
  return name !== undefined && /^(__decorate(Class|Element)?|__esDecorate|_ts_decorate)\d*$/.test(name);
}

/** A field that has been made into a call: `__publicField(this, "name", value)`. */
export function isFieldDefinition(node: Node): node is CallExpression {
  return node.type === 'CallExpression' && /^(__publicField|_define_?[pP]roperty)\d*$/.test(calleeName(node) ?? '');
}

/** A private method that has been made into a variable, and the last expression that is put in that. */
export interface LoweredMethod {
  readonly facts: PrivateFacts;
  readonly value: Node;
}

/** `scope` is the statement list that holds both the class and those variables. */
export function loweredMethods(draft: Draft, type: Node, scope: Node): LoweredMethod[] {
  const statics = new Map<string, boolean>();
  for (const call of draft.calls) {
    if (call.start < type.start || call.end > type.end || enclosingClass(call) !== type) continue;
    const [, brand, third, fourth] = call.arguments;
    const name = calleeName(call) ?? '';
    const isTsc = name.startsWith('__classPrivateFieldGet') && third?.type === 'Literal' && third.value === 'm';
    const variable = isTsc ? fourth : name.startsWith('__privateMethod') ? third : undefined;
    if (variable?.type === 'Identifier') statics.set(variable.name, !/_instances(_?\d+)?$/.test(pathOf(brand!) ?? ''));
  }
  if (statics.size === 0) return [];

  const assignments: AssignmentExpression[] = [];
  walk(scope, (node) => void (node.type === 'AssignmentExpression' && assignments.push(node)));
  return [...statics].flatMap(([variable, isStatic]) => {
    const values = assignments.filter(({ left }) => pathOf(left) === variable).map(({ right }) => right);
    const fn = values.map(valueOf).find(isFunctionExpression);
    if (!fn) return [];
    draft.adopted.add(fn);
    const name = draft.compiledName(fn) ?? privateNameIn(variable, draft.compiledName(type) ?? classNameOf(type));
    return [{ facts: { name, params: paramsOf(fn), ...(isStatic && { isStatic }) }, value: values.at(-1)! }];
  });
}

/** tsc makes a decorated private method into a getter of a descriptor's value. Gives the way to that value. */
export function decoratedDescriptor(member: Node): { path: string; facts: PrivateFacts; decoration: Node } | undefined {
  if (member.type !== 'MethodDefinition' || member.kind !== 'get') return undefined;
  const [statement] = member.value.body?.body ?? [];
  const path = statement?.type === 'ReturnStatement' && statement.argument ? pathOf(statement.argument) : undefined;
  if (!path || !/^_(static_)?private_.*_descriptor(_\d+)?\.value$/.test(path)) return undefined;
  for (const block of member.parent?.type === 'ClassBody' ? member.parent.body : []) {
    for (const decoration of block.type === 'StaticBlock' ? findOwn(block, isDecoration) : []) {
      const [, descriptor] = (decoration as CallExpression).arguments;
      if (descriptor?.type !== 'AssignmentExpression' || `${pathOf(descriptor.left)}.value` !== path) continue;
      const [fn] = findOwn(descriptor, isFunctionExpression);
      const params = isFunctionExpression(fn) ? paramsOf(fn) : [];
      return { path, decoration, facts: { name: keyName(member)!, params, ...(member.static && { isStatic: true }) } };
    }
  }
  return undefined;
}

/** esbuild calls `Vault.#open` `open_fn`, and tsc `_Vault_open`. */
function privateNameIn(variable: string, className: string): string {
  const [, byEsbuild] = /^(.*)_fn\d*$/.exec(variable) ?? [];
  return `#${byEsbuild ?? variable.replace(`_${className}_`, '_').slice(1)}`;
}

function classNameOf(type: Node): string {
  return (
    (type.type === 'ClassExpression' || type.type === 'ClassDeclaration' ? type.id?.name : undefined) ??
    variablesOf(type)[0] ??
    ''
  );
}

function enclosingClass({ parent }: Node): Node | undefined {
  return !parent || parent.type === 'ClassBody' ? (parent?.parent ?? undefined) : enclosingClass(parent);
}
