/** `deep`: a replacement for a class, which sees each construction and weaves what exists only from then on. */

import { compile } from '../../advice/chain/compile.js';
import { lineageOf, registerReplacement, sideOf, unwrapClass, visible } from '../../advice/lineage.js';
import { HeddleError } from '../../errors.js';
import { apply, construct, inheritsFrom, internally, isClass, isObject, type AnyFunction } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { copyMetadata } from '../core/copy-function.js';
import type { Selection } from '../core/deployment.js';
import { unfinishedMarkOf } from '../core/marks.js';
import { planChain } from '../core/plan-chain.js';
import { createPrivateWeakMap } from '../core/private-weak-map.js';
import { targetFor, targetOf, targetsFor, type WeaveTarget } from '../core/target.js';
import { WeaveTransaction } from '../core/transaction.js';
import { catchUp, refreshFamilies, refreshTarget } from '../refresh.js';
import { redirectRecords } from './foreign-records.js';
import type { InstancePlan } from './instance-plan.js';
import { weaveInstance } from './instances.js';
import { replaceClass } from './replace-class.js';

const proxies = new WeakMap<Class, Class>();
/** The classes under `deep` that have been woven, each with the target of its prototype. */
const prepared = createPrivateWeakMap<WeaveTarget>();

/** Tells the replacement of a base class that one further down has already run the advice for this construction. */
let advised: { readonly newTarget: object; readonly by: Class } | undefined;

/** Weaves a subclass of a deep class, and the classes between them, unless that has been done. */
export function prepareSubclass(type: Class): WeaveTarget | undefined {
  const lineage = lineageOf(type);
  const deepAt = lineage.findLastIndex((ancestor) => targetOf(ancestor)?.isDeep);
  if (deepAt < 0) return undefined;
  const classes = lineage.slice(0, deepAt).filter((each) => !prepared.get(visible(each)));
  WeaveTransaction.weave((transaction) => {
    const targets = classes.flatMap(targetsFor);
    for (const target of targets) target.followAncestors();
    refreshFamilies(targets, transaction);
  });
  for (const each of [...classes, type]) prepared.set(visible(each), targetFor(sideOf(each)));
  return prepared.get(visible(type));
}

function isBuiltByContainer(prototype: object): boolean {
  return unfinishedMarkOf(Object.create(prototype)) !== undefined;
}

/** What a replacement does before and after its class's constructor. */
class Construction {
  readonly #type: Class;
  readonly #target: WeaveTarget;
  readonly #wrappers = new WeakMap<Selection, AnyFunction>();
  /** Of its own objects. A subclass's would keep that alive. */
  #plan: InstancePlan | undefined;

  constructor(type: Class) {
    this.#type = type;
    this.#target = targetFor(type);
  }

  /** Where advice selects this construction, runs all of it and returns the object. */
  runAdvised(newTarget: Class, args: unknown[]): object | undefined {
    const wrapper = internally(() => this.#wrapperFor(newTarget));
    if (!wrapper) return undefined;
    const instance: unknown = apply(wrapper, newTarget, args);
    if (isObject(instance)) return instance;
    throw new HeddleError(
      'ERR_ASPECT',
      `Around advice on new ${newTarget.name} returned no object. Return what proceed() gives.`,
    );
  }

  finish(instance: object): object {
    if (!this.#target.isDeep) return instance;
    const plan = internally(() => weaveInstance(instance, this.#plan));
    if (plan !== this.#plan && plan?.context.type === this.#type) this.#plan = plan;
    return instance;
  }

  /** Code compiled to ES5 calls a constructor on an object that exists already. */
  call(instance: object, newTarget: Class, args: unknown[]): object {
    const result = this.runAdvised(newTarget, args);
    if (result) return result;
    const returned = apply(this.#type as unknown as AnyFunction, instance, args);
    return this.finish(isObject(returned) ? returned : instance);
  }

  #wrapperFor(newTarget: Class): AnyFunction | undefined {
    if (!this.#target.isDeep) return undefined;
    const target = prepared.get(newTarget) ?? prepareSubclass(newTarget);
    if (!target) return undefined;
    catchUp(target);
    if (!target.isBuiltDirectly && !isBuiltByContainer(target.object)) {
      WeaveTransaction.weave((transaction) => {
        transaction.assign(target, 'isBuiltDirectly', true);
        refreshTarget(target, transaction);
      });
    }
    const selection = target.construction;
    if (!selection) return undefined;
    if (advised?.newTarget === newTarget && lineageOf(advised.by).indexOf(this.#type) > 0) return this.#skipAdvice();
    if (!this.#wrappers.has(selection)) this.#wrappers.set(selection, compile(planChain(selection, this.#body())));
    return this.#wrappers.get(selection);
  }

  #skipAdvice(): AnyFunction {
    advised = undefined;
    return this.#body();
  }

  #body(): AnyFunction {
    const build = (newTarget: object, args: unknown[]): object => {
      const outer = advised;
      advised = { newTarget, by: this.#type };
      try {
        return this.finish(construct(this.#type, args, newTarget));
      } finally {
        advised = outer;
      }
    };
    return function (...args) {
      return build(this as object, args);
    };
  }
}

/** The replacement that a decorator puts in the class's place. */
export function subclassReplacement(given: Class): Class {
  const type = unwrapClass(given);
  if (visible(type) !== type) return visible(type);
  const construction = new Construction(type);
  const replacement = (isClass(type) ? extendClass : extendFunction)(type, construction);
  for (const key of ['name', 'length'])
    Reflect.defineProperty(replacement, key, Reflect.getOwnPropertyDescriptor(type, key) ?? {});
  WeaveTransaction.weave((transaction) => replaceClass(type, replacement, transaction));
  redirectRecords(type, replacement);
  // Static initialisers may have made instances before there was a replacement.
  for (const key of Reflect.ownKeys(replacement)) {
    const value: unknown = Reflect.getOwnPropertyDescriptor(replacement, key)!.value;
    if (key === 'prototype' || !isObject(value) || Reflect.getPrototypeOf(value) !== type.prototype) continue;
    Reflect.setPrototypeOf(value, replacement.prototype as object);
    construction.finish(value);
  }
  return replacement;
}

function extendClass(type: Class, construction: Construction): Class {
  return class extends (type as new (...args: unknown[]) => object) {
    constructor(...args: unknown[]) {
      const instance = construction.runAdvised(new.target, args);
      if (instance) return instance;
      super(...args);
      construction.finish(this);
    }
  };
}

function extendFunction(type: Class, construction: Construction): Class {
  function replacement(this: object, ...args: unknown[]): object {
    return construction.call(this, (new.target ?? this.constructor) as unknown as Class, args);
  }
  Reflect.setPrototypeOf(replacement.prototype as object, type.prototype as object);
  return Object.setPrototypeOf(replacement, type) as Class;
}

/** The replacement of `weave`. The program keeps the class as well, so both must have the very same prototype and statics. */
export function proxyReplacement(given: Class): Class {
  const type = unwrapClass(given);
  if (visible(type) !== type) return visible(type);
  if (proxies.has(type)) return proxies.get(type)!;
  const construction = new Construction(type);
  const proxy: Class = new Proxy(type, {
    construct(_, args: unknown[], from): object {
      const newTarget = (from === proxy ? type : from) as Class;
      return construction.runAdvised(newTarget, args) ?? construction.finish(construct(type, args, newTarget));
    },
    apply: (fn, receiver: object, args: unknown[]): unknown =>
      inheritsFrom(receiver, type.prototype as object)
        ? construction.call(receiver, receiver.constructor as Class, args)
        : apply(fn as unknown as AnyFunction, receiver, args),
  });
  proxies.set(type, proxy);
  registerReplacement(proxy, type);
  // Metadata is kept by identity, so it is the one thing that a proxy does not pass on.
  for (const key of [undefined, ...Reflect.ownKeys(type)]) copyMetadata(type, proxy, key);
  return proxy;
}
