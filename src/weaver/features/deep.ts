/** `deep`: a stand-in for a class, which sees each construction and weaves what exists only from then on. */

import { lineageOf, unwrapClass, registerStandIn } from '../../advice/class-notes.js';
import { apply, construct, internally, isObject, type AnyFunction } from '../../intrinsics.js';
import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { WeaveTransaction } from '../core/transaction.js';
import { copyMetadata } from '../core/copy-function.js';
import { targetFor, targetOf, targetsFor } from '../core/target.js';
import type { Selection } from '../core/deployment.js';
import { compileFixed } from '../core/plan-chain.js';
import { refresh, refreshFamilies, weaving } from '../refresh.js';

const standIns = new WeakMap<Class, Class>();
/** Subclasses that have been woven, and from then on follow their ancestors. */
const prepared = new WeakSet<object>();

/** Tells the stand-in of a base class that one further down has already run the advice for this construction. */
let underWay: { readonly newTarget: object; readonly by: Class } | undefined;

export function standInFor(target: Class): Class {
  const type = unwrapClass(target);
  let standIn = standIns.get(type);
  if (!standIn) {
    standIns.set(type, (standIn = createStandIn(type)));
    registerStandIn(standIn, type);
    // Metadata is kept by identity, so it is the one thing that a proxy does not pass on.
    for (const key of [undefined, ...Reflect.ownKeys(type)]) copyMetadata(type, standIn, key);
  }
  return standIn;
}

/** Weaves a subclass of a deep class, and the classes between them, unless that has been done. */
export function prepareSubclass(type: Class): void {
  if (prepared.has(type)) return;
  const lineage = lineageOf(type);
  const below = lineage.slice(0, lineage.findLastIndex((ancestor) => targetOf(ancestor)?.isDeep) + 1).slice(0, -1);
  if (below.length === 0) return;
  WeaveTransaction.weave((transaction) => {
    const holders = below.filter((each) => !prepared.has(each)).flatMap(targetsFor);
    for (const holder of holders) holder.followAncestors();
    refreshFamilies(holders, transaction);
  });
  for (const each of below) prepared.add(each);
}

function createStandIn(type: Class): Class {
  const wrappers = new WeakMap<Selection, AnyFunction>();
  let deepAsOf = { revision: -1, isDeep: false };

  function build(this: unknown, ...args: unknown[]): object {
    const outer = underWay;
    underWay = { newTarget: this as object, by: type };
    let instance: object;
    try {
      instance = construct(type, args, this as object);
    } finally {
      underWay = outer;
    }
    weaveInstance(instance);
    return instance;
  }

  function wrapperFor(newTarget: Class): AnyFunction {
    prepareSubclass(unwrapClass(newTarget));
    const selection = targetOf(newTarget.prototype as object)?.construction;
    if (!selection) return build;
    let wrapper = wrappers.get(selection);
    if (!wrapper) wrappers.set(selection, (wrapper = compileFixed(selection, build)));
    return wrapper;
  }

  const standIn: Class = new Proxy(type, {
    construct(_, args, given): object {
      // Within the class, its own name means the stand-in only if a decorator has put that in its place.
      const isReplaced = (type.prototype as object).constructor === standIn;
      const newTarget = (given === standIn && !isReplaced ? type : given) as Class;
      if (deepAsOf.revision !== weaving.revision) {
        deepAsOf = { revision: weaving.revision, isDeep: internally(() => targetFor(type).isDeep) };
      }
      if (!deepAsOf.isDeep) return construct(type, args, newTarget);
      if (underWay?.newTarget === newTarget && internally(() => lineageOf(underWay!.by).indexOf(type) > 0)) {
        underWay = undefined;
        return apply<Class, unknown[], object>(build, newTarget, args);
      }
      const instance: unknown = apply(
        internally(() => wrapperFor(newTarget)),
        newTarget,
        args,
      );
      if (isObject(instance)) return instance;
      throw new HeddleError(
        'ERR_ASPECT',
        `Around advice on new ${newTarget.name} returned no object. Return what proceed() gives.`,
      );
    },
  });
  return standIn;
}

/** Reaches the instances that a class's static initialisers made before it had a stand-in. */
export function weaveStaticInstances(type: Class): void {
  for (const key of Reflect.ownKeys(type)) {
    const value: unknown = Reflect.getOwnPropertyDescriptor(type, key)!.value;
    if (isObject(value) && Reflect.getPrototypeOf(value) === type.prototype) weaveInstance(value);
  }
}

function weaveInstance(instance: object): void {
  WeaveTransaction.weave((transaction) => {
    if (Reflect.ownKeys(instance).length === 0) return;
    const holder = targetFor(instance);
    holder.followAncestors();
    refresh(holder, transaction);
  });
}
