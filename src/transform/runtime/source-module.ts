import { construct, functionForm, internally, type AnyFunction } from '../../intrinsics.js';
import { enrollModule, recordFacts } from '../../weaver/index.js';
import type { ClassFacts, FunctionFacts } from '../facts.js';
import { adding, definers } from './additions.js';
import { recordParams, setName, SourceCell } from './cell.js';
import { freezing, inPlaceOf } from './entries.js';
import { printAs, printAsCopy, printClassAsCopy } from './printing.js';
import { SourceClass } from './source-class.js';

/** A function declaration: what is known of it, its entry, its body, and the way to say what the entry calls. */
export type Hoisted = readonly [
  facts: FunctionFacts,
  entry: AnyFunction,
  body: AnyFunction,
  aim: (target: AnyFunction) => void,
];

/** One evaluation of a transformed file. */
export class SourceModule {
  readonly construct = construct;
  readonly freezing = freezing;
  readonly inPlaceOf = inPlaceOf;
  readonly adding = adding;
  readonly definers = definers;
  readonly printingClass = printClassAsCopy;
  readonly #path: string;
  readonly #cells: readonly SourceCell[];

  constructor(path: string, hoisted: readonly Hoisted[]) {
    this.#path = path;
    this.#cells = hoisted.map(([facts, entry, body]) => pair(facts, new SourceCell(), entry, body));
    for (const [{ ownName }, entry, body] of hoisted)
      printAs(entry, body, ownName === undefined ? 'named' : 'anonymous');
    if (hoisted.length > 0)
      enrollModule(path, new Map(hoisted.map(([{ name }], index) => [name, this.#cells[index]!])));
    hoisted.forEach(([, , , aim], index) => this.#cells[index]!.tell(aim));
  }

  /** Takes a function expression, and returns its entry. */
  function(facts: FunctionFacts, body: AnyFunction, entryOf: (cell: SourceCell) => AnyFunction): AnyFunction {
    return internally(() => {
      const cell = new SourceCell();
      const entry = entryOf(cell);
      setName(entry, facts.ownName ?? facts.name);
      printAs(entry, body);
      enrollModule(this.#path, new Map([[facts.name, pair(facts, cell, entry, body)]]));
      return entry;
    });
  }

  /** Takes a function that has added code in it, and returns it. `name` is the one that its place would have given it. */
  printing(fn: AnyFunction, copy: () => AnyFunction, name?: string): AnyFunction {
    internally(() => {
      printAsCopy(fn, copy);
      if (name !== undefined) setName(fn, name);
    });
    return fn;
  }

  class(facts: ClassFacts): SourceClass {
    return new SourceClass(this.#path, facts);
  }
}

/** Makes an entry pass for the function that was written, and gives that function its name back for stack traces. */
function pair(facts: FunctionFacts, cell: SourceCell, entry: AnyFunction, body: AnyFunction): SourceCell {
  const form = functionForm(body);
  cell.body = body;
  setName(body, facts.name);
  if (facts.ownName !== undefined) setName(entry, facts.ownName);
  if (form !== 'Function') Reflect.setPrototypeOf(entry, Reflect.getPrototypeOf(body));
  if (form.includes('Generator')) Reflect.set(entry, 'prototype', body.prototype);
  for (const fn of [entry, body]) recordParams(fn, facts.params);
  recordFacts(entry, { name: facts.name, body });
  return cell;
}
