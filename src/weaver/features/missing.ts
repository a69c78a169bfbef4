/** Reaches calls of methods that do not exist, by a proxy just above the holder on its prototype chain. */

import { apply, construct, internally, type AnyFunction } from '../../intrinsics.js';
import { arrange } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import { Change } from '../core/transaction.js';
import { contextOf, Description } from '../core/member-info.js';
import type { Holder } from '../core/target.js';
import { selectFrom, type Candidate, type Layer } from '../core/deployment.js';
import { checkTiming, compileFixed } from '../core/plan-chain.js';
import type { Pass } from '../core/weave-property.js';

/** The platform probes for these, and would take any object that has them for something else. */
const NEVER_INVENTED = new Set(['then', 'toJSON']);
/** Names may come from outside, so what is remembered of them is bounded. */
const MAX_REMEMBERED = 1024;

export function missingCandidates(layers: readonly Layer[], isStatic: boolean): Candidate[] {
  return layers.flatMap(({ candidates }) =>
    candidates.filter(({ needs }) => (isStatic ? needs.missingStatics : needs.missing)),
  );
}

/** Every layer above a holder counts, as it would for an inherited method. */
export function layersForMissing(holder: Holder): Layer[] {
  return [
    ...new Set(
      [holder, ...holder.ancestors()].flatMap((each) =>
        each.role === 'object' ? each.givenLayers() : each.allLayers(),
      ),
    ),
  ];
}

export function weaveMissing({ holder, change, context, inheritedLayers }: Pass): void {
  const { object, trap } = holder;
  const mayAsk = holder.role !== 'module' && inheritedLayers.some((layer) => !layer.isMethodsOnly);
  const candidates = mayAsk ? missingCandidates(inheritedLayers, context.isStatic) : [];
  const anyName = new Description(context, '', 'missing');
  const wanted = candidates.filter(({ matcher }) => matcher!.couldSelectMissing(anyName));
  // Nobody can know which names will be called, so asking for them counts as a match.
  for (const candidate of candidates) candidate.hasMatched = true;
  for (const { tally } of wanted) tally?.match(change);

  trap?.forget();
  if (trap) change.onUndo(() => trap.forget());
  if (wanted.length > 0 === (trap !== undefined)) return;
  if (trap) {
    // A trap that cannot be taken out passes everything through.
    if (Reflect.getPrototypeOf(object) === trap.proxy) change.setPrototype(object, Reflect.getPrototypeOf(trap.proxy));
    change.assign(holder, 'trap', undefined);
    return;
  }
  const created = createTrap(holder, Reflect.getPrototypeOf(object));
  if (change.setPrototype(object, created.proxy)) change.assign(holder, 'trap', created);
  else if (change.isWeaving) {
    throw new HeddleError(
      'ERR_UNWEAVABLE',
      `missing() cannot reach ${context.typeName}: it is frozen or sealed. Weave it before that.`,
    );
  }
}

function createTrap(holder: Holder, parent: object | null): NonNullable<Holder['trap']> {
  const wrappers = new Map<string, { readonly wrapper: AnyFunction; readonly method: AnyFunction } | undefined>();

  const lookUp = (name: string): { wrapper: AnyFunction; method: AnyFunction } | undefined =>
    internally(() => {
      if (NEVER_INVENTED.has(name)) return undefined;
      if (!wrappers.has(name)) {
        if (wrappers.size >= MAX_REMEMBERED) wrappers.clear();
        wrappers.set(name, invent(name));
      }
      return wrappers.get(name);
    });

  const invent = (name: string): ReturnType<typeof lookUp> => {
    const member = new Description(contextOf(holder.type, holder.role === 'static', holder.tokens), name, 'missing');
    const links = arrange(Change.weave((change) => selectFrom(layersForMissing(holder), member, change)));
    if (links.length === 0) return undefined;
    const fail = (): never => {
      throw new TypeError(`${member.signature} is not a function`);
    };
    const compiled = compileFixed({ member, links }, fail);
    const wrapper: AnyFunction = function (...args) {
      internally(() => checkTiming({ member, links }));
      return apply(compiled, this, args);
    };
    // It looks its chain up on each call, so that it follows later changes even if someone keeps it.
    const { [name]: method } = {
      [name](this: unknown, ...args: unknown[]): unknown {
        return apply(lookUp(name)?.wrapper ?? fail, this, args);
      },
    };
    return { wrapper, method: method! };
  };

  // super() constructs whatever a class inherits from, so a class's trap has to be a constructor.
  const isConstructor = typeof parent === 'function' && Object.hasOwn(parent, 'prototype');
  const target = Object.setPrototypeOf(isConstructor ? blankConstructor() : {}, parent) as object;
  const proxy = new Proxy(target, {
    get(_, key, receiver): unknown {
      if (typeof key === 'symbol' || key in target || holder.trap?.proxy !== proxy)
        return Reflect.get(target, key, receiver);
      return lookUp(key)?.method;
    },
    construct: (_, args, newTarget) => construct(parent!, args, newTarget),
  });
  return { proxy, forget: () => wrappers.clear() };
}

function blankConstructor(): object {
  const blank = function (): void {}.bind(undefined);
  for (const key of Reflect.ownKeys(blank)) Reflect.deleteProperty(blank, key);
  return blank;
}
