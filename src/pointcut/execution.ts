import { parseGlob } from './glob-syntax.js';
import type { Fail } from './syntax-error.js';
import type { Node, Pattern } from './tree.js';

const SIGNATURE = /^([^(]*)\(([^)]*)\)(.*)$/s;
const TARGET = /^(?:([\p{ID_Continue}$*]+)(\+?)\.)?([\p{ID_Continue}$*]+)$/u;

/** Reads Spring's `* *Service.get*(..)`. Types and visibility are gone at run time, so forms that use them are refused. */
export function parseExecution(signature: string, at: number, fail: Fail): Node {
  const [, head = signature, params, tail = ''] = SIGNATURE.exec(signature) ?? [];
  const words = head.trim().split(/\s+/);
  const target = words.pop()!;
  const ours = target.split('.').filter(Boolean).slice(-2).join('.') || '*Service.get*';
  const refuse = (part: string, cause: string, fix = `Write ${ours}, or execution(* ${ours}(..)).`): never =>
    fail(at + Math.max(0, signature.indexOf(part)), cause, fix);

  if (params === undefined) refuse(target, 'execution() needs a parameter list');
  if (words.length === 0) refuse(target, 'execution() needs * for the return type');
  const modifier = words.length > 1 ? words[0]! : undefined;
  if (modifier === 'static' || modifier === 'async') {
    refuse(modifier, 'execution() takes no modifier', `Write ${modifier}(${ours}).`);
  }
  if (modifier) refuse(modifier, 'modifiers such as public do not exist at run time');
  if (words[0] !== '*') refuse(words[0]!, 'return types do not exist at run time');
  if (params?.trim() !== '..') {
    refuse('(', 'parameter types do not exist at run time', `Write ${ours}, or by name: ${ours} && args(id, ..).`);
  }
  if (tail.trim() !== '') refuse(tail.trim(), 'nothing may follow the parameter list');
  const [, type, plus, name] =
    TARGET.exec(target) ??
    refuse(target, 'this is not Type.method', `Classes have no packages: write ${ours}, and module(…) for a folder.`);

  const glob = (text: string): Pattern => {
    parseGlob(text, (_, cause, fix) => refuse(text, cause, fix));
    return { form: /^(and|or|not)$/.test(text) ? 'exact' : 'glob', text };
  };
  return { is: 'name', name: glob(name!), ...(type && { type: { pattern: glob(type), subtypes: plus === '+' } }) };
}
