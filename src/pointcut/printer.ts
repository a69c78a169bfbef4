import type { DESIGNATORS } from './designators.js';
import type { Node, Pattern, TypePattern } from './tree.js';

/** Writes a tree as text that parses to the same tree. A predicate and a class, having no spelling, are only named. */
export function print(node: Node): string {
  switch (node.is) {
    case 'name':
      return (node.type ? `${printType(node.type)}.` : '') + printPattern(node.name);
    case 'annotation':
      return `@${node.name}`;
    case 'reference':
      return `${node.name}()`;
    case 'predicate':
      return `<predicate${node.test.name && ` ${node.test.name}`}>`;
    case 'class':
      return `within(<class ${node.type.name}>)`;
    case 'not':
      return 'operands' in node.operand ? `!(${print(node.operand)})` : `!${print(node.operand)}`;
    case 'and':
      return node.operands
        .map((operand) => (operand.is === 'or' ? `(${print(operand)})` : print(operand)))
        .join(' && ');
    case 'or':
      return node.operands.map(print).join(' || ');
    default:
      return `${node.is}(${printArgument(node)})`;
  }
}

function printArgument(node: Extract<Node, { is: keyof typeof DESIGNATORS }> | { readonly operand: Node }): string {
  if ('operand' in node) return print(node.operand);
  if ('params' in node) return node.params.map((param) => (param === '..' ? param : printPattern(param))).join(', ');
  return 'key' in node ? printPattern(node.key) : printType(node.type);
}

export function printType({ pattern, subtypes }: TypePattern): string {
  return printPattern(pattern) + (subtypes ? '+' : '');
}

export function printPattern(pattern: Pattern): string {
  if (pattern.form === 'regex') return `/${pattern.text}/${pattern.flags}`;
  return pattern.form === 'exact' ? JSON.stringify(pattern.text) : pattern.text;
}
