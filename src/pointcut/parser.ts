import { HeddleError } from '../errors.js';
import { RESERVED_WORDS, takes } from './designators.js';
import { parseExecution } from './execution.js';
import { parseGlob } from './glob-syntax.js';
import { failIn, type Fail } from './syntax-error.js';
import { tokenize, type Token } from './tokenizer.js';
import { join, type Node, type Pattern, type TypePattern } from './tree.js';

const MAX_LENGTH = 4096;
export const MAX_DEPTH = 64;
/** The names of annotations and of named pointcuts. */
export const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$-]*$/u;

const FROM_SPRING = new Map([
  ['bean', 'Write token(name).'],
  ['this', 'Write within(Type+).'],
  ['target', 'Write within(Type+).'],
  ['call', 'Write the name alone, as in *Service.get*.'],
]);

export function parse(expression: string): Node {
  const parser = new Parser(expression);
  return parser.finish(parser.or());
}

/** Reads `Type` or `Type+`. */
export function parseType(expression: string): TypePattern {
  const parser = new Parser(expression);
  return parser.finish(parser.type());
}

class Parser {
  readonly #fail: Fail;
  readonly #tokens: Token[];
  #index = 0;
  #depth = 0;

  constructor(expression: string) {
    if (expression.length > MAX_LENGTH) {
      throw new HeddleError(
        'ERR_LIMIT',
        `A pointcut has ${expression.length} characters, and the limit is ${MAX_LENGTH}. Split it into an array of pointcuts.`,
      );
    }
    this.#fail = failIn(expression);
    this.#tokens = tokenize(expression, this.#fail);
  }

  finish<Result>(result: Result): Result {
    if (this.#next.is !== 'end') this.#unexpected();
    return result;
  }

  or(): Node {
    const operands = [this.#and()];
    while (this.#take('||')) operands.push(this.#and());
    return join('or', operands);
  }

  type(): TypePattern {
    return { pattern: this.#pattern('a class name'), subtypes: this.#take('+') };
  }

  get #next(): Token {
    return this.#tokens[this.#index]!;
  }

  #take(is: Token['is']): boolean {
    const found = this.#next.is === is;
    if (found) this.#index++;
    return found;
  }

  #and(): Node {
    const operands = [this.#unary()];
    while (this.#take('&&')) operands.push(this.#unary());
    return join('and', operands);
  }

  #unary(): Node {
    if (this.#take('!')) return { is: 'not', operand: this.#nested(() => this.#unary()) };
    if (this.#next.is === '(') return this.#bracketed(() => this.or());
    if (this.#take('@')) return this.#annotation();
    const isCall = this.#next.pattern?.form === 'glob' && this.#tokens[this.#index + 1]?.is === '(';
    return isCall ? this.#designator() : this.#name();
  }

  #annotation(): Node {
    const { at, text: name } = this.#next;
    if (!IDENTIFIER.test(name)) this.#fail(at, "@ needs an annotation's exact name", 'Write it as in @Audited.');
    this.#index++;
    if (this.#next.is === '(') {
      const fix = /^(annotation|within)$/.test(name) ? 'Write @Name.' : `Drop the parentheses: @${name}.`;
      this.#fail(this.#next.at, 'an annotation takes no arguments in a pointcut', fix);
    }
    return { is: 'annotation', name };
  }

  #name(): Node {
    const { text } = this.#next;
    const type = { pattern: this.#pattern('a pointcut'), subtypes: this.#take('+') };
    if (this.#take('.')) return { is: 'name', name: this.#pattern('a member name'), type };
    if (type.subtypes) this.#fail(this.#next.at, '+ marks a class', `Write ${text}+.* or within(${text}+).`);
    return { is: 'name', name: type.pattern };
  }

  #designator(): Node {
    const { at, text: is } = this.#tokens[this.#index++]!;
    return this.#bracketed((): Node => {
      const isEmpty = this.#next.is === ')';
      if (takes('params', is)) return { is, params: isEmpty ? [] : this.#params() };
      if (isEmpty && RESERVED_WORDS.includes(is)) {
        this.#fail(this.#next.at, `${is}() needs an argument`, `Write ${is}(*), or ${is} alone for a method so named.`);
      }
      if (takes('pointcut', is)) return { is, operand: this.or() };
      if (takes('type', is)) return { is, type: this.type() };
      if (takes('key', is)) return { is, key: this.#pattern('a glob') };
      if (is === 'execution') {
        const signature = this.#tokens[this.#index++]!;
        return parseExecution(signature.text, signature.at, this.#fail);
      }
      if (isEmpty && IDENTIFIER.test(is)) return { is: 'reference', name: is };
      const fix = `To select methods, drop the parentheses: ${is}. The designators are ${RESERVED_WORDS.join(', ')}.`;
      return this.#fail(at, `${is}() names no pointcut`, FROM_SPRING.get(is) ?? fix);
    });
  }

  #params(): (Pattern | '..')[] {
    const params: (Pattern | '..')[] = [];
    do params.push(this.#take('..') ? '..' : this.#pattern('a parameter name'));
    while (this.#take(','));
    return params;
  }

  #pattern(wanted: string): Pattern {
    const { is, at, text, pattern } = this.#next;
    if (!pattern) {
      const isWord = /^\w/.test(text) || /^(and|or|not)$/.test(this.#tokens[this.#index - 1]?.text ?? '');
      let fix = 'Put one here: a glob such as *Fizz*, a /regular expression/ or a "quoted name".';
      if (is === '.') fix = 'In a glob, * alone means "anything". Put a regular expression between slashes.';
      else if (isWord) fix += ' A method named and, or or not needs the quotes.';
      this.#fail(at, `${wanted} is missing`, fix);
    }
    if (pattern.form === 'glob') parseGlob(text, (offset, cause, fix) => this.#fail(at + offset, cause, fix));
    this.#index++;
    return pattern;
  }

  #bracketed(inside: () => Node): Node {
    const open = this.#tokens[this.#index++]!;
    const node = this.#nested(inside);
    if (this.#next.is === 'end') this.#fail(open.at, 'this ( is never closed', 'Close it with ).');
    if (!this.#take(')')) this.#unexpected();
    return node;
  }

  #nested(inside: () => Node): Node {
    if (++this.#depth > MAX_DEPTH) throw tooDeep();
    const node = inside();
    this.#depth--;
    return node;
  }

  #unexpected(): never {
    const { is, at, text } = this.#next;
    if (is === ')') this.#fail(at, 'this ) closes nothing', 'Remove it, or add the ( that it closes.');
    if (is === '(')
      this.#fail(at, 'a member takes no parentheses', 'Drop the parentheses, or put && or || before them.');
    if (is === ',') this.#fail(at, 'a comma joins nothing here', 'Write || for "or", or braces: {get,find}*.');
    if (is === '.' || is === '..' || is === '+') {
      this.#fail(at, `${text} is out of place`, 'Write Type.member or Type+.member, with no package before it.');
    }
    this.#fail(at, 'an operator is missing', 'Join pointcuts with && or ||. A name with a space goes in "quotes".');
  }
}

export function tooDeep(): HeddleError {
  return new HeddleError('ERR_LIMIT', `A pointcut nests over ${MAX_DEPTH} levels. Flatten it.`);
}
