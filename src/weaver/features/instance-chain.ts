/** What each function of each object needs of its own, when a plan is replayed on it. */

import type { Chain } from '../../advice/chain/chain.js';
import { compilerFor } from '../../advice/chain/compile.js';
import type { Factory } from '../../advice/chain/generated-chain.js';
import { getPrototypeOf, type AnyFunction } from '../../intrinsics.js';
import { copyName } from '../core/copy-function.js';

/**
 * A planned chain with one object's function as its body. It is no literal: once many objects of one literal have lived
 * long, as the remembered ones do, V8 makes the rest in its old generation, and collecting them costs several times more.
 */
export class InstanceChain implements Chain {
  declare readonly facts: Chain['facts'];
  declare readonly interceptors: Chain['interceptors'];
  declare readonly body: AnyFunction;
  declare readonly arity: number;
  declare readonly timing: Chain['timing'];
  declare readonly generator: Chain['generator'];
  declare readonly constructs: Chain['constructs'];
  declare readonly isBuiltIn: boolean;
  declare readonly dependsOn: Chain['dependsOn'];
  declare readonly readPrevious: Chain['readPrevious'];

  constructor(planned: Chain, body: AnyFunction, interceptors: Chain['interceptors']) {
    this.facts = planned.facts;
    this.interceptors = interceptors;
    this.body = body;
    this.arity = planned.arity;
    this.timing = planned.timing;
    this.generator = planned.generator;
    this.constructs = planned.constructs;
    this.isBuiltIn = planned.isBuiltIn;
    this.dependsOn = planned.dependsOn;
    this.readPrevious = planned.readPrevious;
  }
}

/** For the functions of one shape, which all have the same name and length. Reading those is slow, so it is done once. */
export function namingCompilerFor(first: Chain): Factory {
  const compiler = compilerFor(first);
  const { name, length } = compiler(first, { current: first, forward: () => undefined });
  const { body } = first;
  const isAlike = name === body.name && length === body.length && getPrototypeOf(body) === Function.prototype;
  return isAlike ? compiler : withCopiedName(compiler);
}

function withCopiedName(compiler: Factory): Factory {
  return (chain, gate) => {
    const wrapper = compiler(chain, gate);
    copyName(wrapper, chain.body);
    return wrapper;
  };
}
