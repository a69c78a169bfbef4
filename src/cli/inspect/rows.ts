/** Reads off each member the chain that a call of it would run. */

import { classesOf, lineageOf } from '../../advice/class-notes.js';
import type { AnyFunction } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { MemberInfo, type Context } from '../../weaver/core/member-info.js';
import { attachDirect } from '../../weaver/features/direct.js';
import { selectionsOf } from '../../weaver/diagnostics/explain.js';
import { targetOf, parentsOf, type WeaveTarget } from '../../weaver/core/target.js';
import type { Selection } from '../../weaver/core/deployment.js';
import { keysOf, readInherited, readOwn, slotsOf, type Descriptor } from '../../weaver/core/properties.js';
import { shadowOf, type Shadow } from '../../weaver/core/shadow.js';
import type { Classes } from './classes.js';
import { deepClassesOf, functionLike } from './likeness.js';
import type { Row } from './subject.js';

const UNADVISED = { interceptors: [], isAsync: false, place: 'property', isQuiet: false } as const;

export function rowOf(member: MemberInfo, shadow: Shadow | undefined, more: Partial<Row> = {}): Row {
  const chain = shadow?.chain;
  return {
    ...UNADVISED,
    member,
    woven: chain ? shadow.member : member,
    interceptors: chain?.interceptors.filter(({ flow }) => !flow) ?? [],
    isAsync: chain ? chain.timing !== 'sync' : member.isAsync,
    ...more,
  };
}

export function instanceRows(instance: object, context: Context, classes: Classes): Row[] {
  const { type } = context;
  const construction = type && new MemberInfo(context, 'constructor', 'new');
  const isDeep = type && deepClassesOf(type).length > 0;
  const missing = selectionsOf(instance).find(({ member }) => member.kind === 'missing');
  return [
    ...(construction
      ? [fixedRow(construction, isDeep ? targetOf(type.prototype as object)?.construction : undefined)]
      : []),
    ...propertyRows(instance, context, classes),
    ...(type ? privateRows(type.prototype as object, context, classes) : []),
    ...(missing ? [fixedRow(missing.member, missing)] : []),
  ];
}

export function staticRows(type: Class, context: Context, classes: Classes): Row[] {
  const isTrapped = lineageOf(type).some((each) => targetOf(each)?.trap);
  const missing = isTrapped && selectionsOf(type).find(({ member }) => member.kind === 'missing' && member.isStatic);
  return [
    ...propertyRows(type, context, classes).filter((row) => row.interceptors.length > 0 || !isForeign(row, classes)),
    ...privateRows(type, context, classes),
    ...(missing ? [fixedRow(missing.member, missing)] : []),
  ];
}

export function moduleRows({ cells }: WeaveTarget, context: Context): Row[] {
  return Array.from(cells ?? [], ([key, { body, wrapper }]) => {
    const shadow = shadowOf(wrapper ?? body);
    return rowOf(new MemberInfo(context, key, 'function', shadow?.member.declared ?? body), shadow);
  });
}

function fixedRow(member: MemberInfo, selection: Selection | undefined): Row {
  const interceptors = selection?.interceptors.filter(({ flow }) => !flow) ?? [];
  // A missing method has no body that could be declared async.
  return rowOf(member, undefined, {
    interceptors,
    isQuiet: true,
    isAsync: interceptors.some(({ advice }) => advice.async),
  });
}

function isForeign({ member: { owner } }: Row, classes: Classes): boolean {
  return owner !== undefined && !classes.isOwnProperty(owner);
}

function propertyRows(object: object, context: Context, classes: Classes): Row[] {
  const holders = [object, ...parentsOf(object)].flatMap((each) => targetOf(each) ?? []);
  return [...keysOf({ object, cells: undefined }, true)].flatMap((key) => {
    const { descriptor, owner } = lookUp(object, key);
    const isField = owner === object && !context.isStatic && classesOf(object).length > 0;
    const place = isField ? 'field' : 'property';
    const slots = slotsOf(descriptor);
    if (slots.length === 0) {
      if (owner !== object || !descriptor.enumerable) return [];
      return (['get', 'set'] as const).map((kind) =>
        rowOf(new MemberInfo(context, key, kind, undefined, owner), undefined, { place, isQuiet: true }),
      );
    }
    return slots.map((slot) => {
      const fn = descriptor[slot] as AnyFunction;
      attachDirect(fn, context.type);
      const seen = shadowOf(fn);
      const kind = slot === 'value' ? 'method' : slot;
      const declaredIn = seen?.member.owner ?? owner;
      const member = new MemberInfo(context, key, kind, seen ? seen.member.declared : fn, declaredIn);
      const isReplaced = !seen && holders.some((holder) => holder.object === owner && holder.shadows.has(key));
      return rowOf(member, context.isStatic ? inPlaceFromTheStart(seen) : seen, {
        place: isReplaced && kind === 'method' ? 'replaced' : place,
        isQuiet: seen?.field !== undefined || (declaredIn !== object && !classes.isOwnProperty(declaredIn)),
      });
    });
  });
}

function lookUp(object: object, key: PropertyKey): { descriptor: Descriptor; owner: object } {
  const own = readOwn(object, key)?.descriptor;
  const inherited = readInherited(object, key);
  if (!own) return inherited!;
  const { value } = own;
  // A bound copy of a method calls its class's wrapper, though not one that a container put in between afterwards.
  const isBoundCopy = typeof value === 'function' && !shadowOf(value) && value.name === `bound ${String(key)}`;
  const prototype = classesOf(object)[0]?.prototype as object | undefined;
  if (isBoundCopy && inherited && prototype && prototype !== object && key in prototype) return lookUp(prototype, key);
  return { descriptor: own, owner: object };
}

/** `deep` weaves a subclass at its first construction, and a static may well be called before that. */
function inPlaceFromTheStart(shadow: Shadow | undefined): Shadow | undefined {
  const holder = shadow?.place !== 'direct' && shadow?.member.type && targetOf(shadow.member.type);
  const isLate = holder && holder.deployments.length + holder.sources.length === 0;
  return isLate ? inPlaceFromTheStart(shadowOf(shadow.original)) : shadow;
}

function privateRows(side: object, context: Context, classes: Classes): Row[] {
  const cells = [...(targetOf(side)?.cells ?? [])].filter(([key]) => String(key).startsWith('#'));
  const describe = (key: PropertyKey, fn: AnyFunction): MemberInfo =>
    new MemberInfo(context, key, 'method', fn, side, true);
  if (cells.length > 0)
    return cells.map(([key, { body, wrapper }]) => rowOf(describe(key, body), shadowOf(wrapper ?? body)));
  return classes
    .membersOf(context.type!)
    .filter(({ name, isStatic }) => name.startsWith('#') && isStatic === context.isStatic)
    .flatMap(({ name, form, fn }) =>
      fn && form !== 'get' && form !== 'set'
        ? rowOf(describe(name, functionLike(fn)), undefined, { isQuiet: !classes.isOwn(context.type) })
        : [],
    );
}
