/** Finds members that a pointcut selects but that this way of weaving cannot reach, so that none is silently skipped. */

import { lineageOf, notesOf } from '../../advice/class-notes.js';
import type { Interceptor } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { hiddenMembersOf } from '../source/declarations.js';
import { contextOf, MemberInfo } from '../core/member-info.js';
import { targetOf } from '../core/target.js';
import type { Advisor } from '../core/deployment.js';
import { USE_TRANSFORM } from '../../pointcut/needs.js';
import { factsOf } from '../source/facts.js';
import { sourceTokens } from '../source/tokens.js';
import type { Pass } from '../core/weave-property.js';

export const USE_DEEP = 'Weave the class with { deep: true }';

export function checkReach(pass: Pass): void {
  const { holder, transaction, inheritedDeployments } = pass;
  if (!transaction.isWeaving || transaction.unreachable || !holder.type) return;
  for (const deployment of inheritedDeployments) {
    for (const candidate of deployment.advisors) {
      const { access, construction, privateMethods } = candidate.needs;
      const cause =
        (construction && unreachableConstruction(pass, candidate)) ||
        (access &&
          (holder.givenDeployments().includes(deployment) || !hasDeepAncestor(pass)) &&
          unreachableField(pass, candidate)) ||
        (access && privateMethods && unreachablePrivateState(pass, candidate)) ||
        (privateMethods && unreachablePrivate(pass, candidate)) ||
        (deployment.isStrict && unreachableArrowField(pass, candidate)) ||
        unreachableWhenSelfBuilt(pass, candidate);
      if (cause)
        transaction.unreachable ??= new HeddleError(
          'ERR_UNWEAVABLE',
          `${candidate.interceptor.advice.name} selects ${cause}.`,
        );
    }
  }
}

function hasDeepAncestor({ holder }: Pass): boolean {
  return holder.ancestors().some((ancestor) => ancestor.isDeep);
}

function selects({ matcher }: Advisor, member: MemberInfo): boolean {
  return matcher!.select(member) !== false;
}

function unreachableConstruction({ holder, context }: Pass, candidate: Advisor): string | undefined {
  if (holder.role === 'static' || !selects(candidate, new MemberInfo(context, 'constructor', 'new'))) return undefined;
  if (runsOn(targetOf(holder.type!.prototype as object)?.construction?.interceptors, candidate)) return undefined;
  const why = holder.isClass ? '' : ', as this object has been built already';
  return `the construction of ${context.typeName}, which needs deep${why}. ${USE_DEEP}, or narrow the pointcut`;
}

/** Some compilers leave a class's name, within its body, meaning the class itself, so its `new` misses the stand-in. */
function unreachableWhenSelfBuilt(pass: Pass, candidate: Advisor): string | undefined {
  const { holder, context } = pass;
  if (holder.role !== 'prototype' || !holder.isDeep || !candidate.matcher) return undefined;
  const { buildsItself, arrowFields, dataFields } = hiddenMembersOf(holder.type!);
  if (!buildsItself) return undefined;
  const construction = hasDeepAncestor(pass) ? [] : [new MemberInfo(context, 'constructor', 'new')];
  const fields = [
    ...arrowFields.map((name) => new MemberInfo(context, name, 'method')),
    ...dataFields.flatMap((name) => (['get', 'set'] as const).map((kind) => new MemberInfo(context, name, kind))),
  ].filter(({ key }) => !(key in holder.object) && !factsOf(holder.type)?.showsInstances);
  const member = [...construction, ...fields].find((each) => selects(candidate, each));
  return (
    member &&
    `${member.signature}, but new ${context.typeName}() within that class goes past the stand-in that deep needs. ` +
      'Write new this() in a static method, or build it outside the class'
  );
}

/** The class and those of its ancestors whose fields neither deep nor the transform shows to the weaver. */
function unseenClasses({ holder }: Pass): Class[] {
  const lineage = lineageOf(holder.type!);
  const deepAt = lineage.findIndex((type) => targetOf(type)?.isDeep);
  const isLate = factsOf(holder.type)?.hasUnseenInstances;
  return lineage.slice(0, deepAt < 0 ? undefined : deepAt).filter((type) => isLate || !factsOf(type)?.showsInstances);
}

/** A wildcard means the methods that the class has. A field that is named, or annotated, was plainly meant. */
function unreachableArrowField(pass: Pass, candidate: Advisor): string | undefined {
  const { holder, context } = pass;
  const { names, annotations } = candidate.needs;
  if (holder.role !== 'prototype' || names.length + annotations.length === 0 || holder.isDeep) return undefined;
  const types = unseenClasses(pass);
  const annotated = types
    .flatMap((type) => [...(notesOf(type)?.instanceAnnotations ?? [])])
    .filter(([, marks]) => [...marks.keys()].some(({ annotationName }) => annotations.includes(annotationName)));
  const field = [...names, ...annotated.map(([key]) => key)].find(
    (key) =>
      !(key in holder.object) &&
      types.some((type) => hiddenMembersOf(type).arrowFields.includes(key as string)) &&
      selects(candidate, new MemberInfo(context, key, 'method')),
  );
  return field === undefined
    ? undefined
    : `the arrow-function field ${context.typeName}.${String(field)}, which exists only on instances. ${USE_DEEP}, or make it a method`;
}

function unreachableField(pass: Pass, candidate: Advisor): string | undefined {
  const { holder, context } = pass;
  if (holder.role !== 'prototype') return undefined;
  const isLate = factsOf(holder.type)?.hasUnseenInstances;
  const fields = unseenClasses(pass).flatMap((type) => hiddenMembersOf(type).dataFields);
  const field = fields.find(
    (name) =>
      !(name in holder.object) &&
      (['get', 'set'] as const).some((kind) => selects(candidate, new MemberInfo(context, name, kind))) &&
      !backsAdvisedAccessor(pass, candidate, name),
  );
  const cause = isLate
    ? 'but objects of that class have been built already. Apply the aspect before the first is built, or weave each object'
    : `which exists only on instances. ${USE_DEEP}, weave the object, or narrow the pointcut`;
  return field && `the field ${context.typeName}.${field}, ${cause}`;
}

function unreachablePrivateState({ holder, context }: Pass, candidate: Advisor): string | undefined {
  const member = (factsOf(holder.type)?.privateState ?? [])
    .filter(({ isStatic }) => isStatic === context.isStatic)
    .flatMap(({ name }) =>
      (['get', 'set'] as const).map((kind) => new MemberInfo(context, name, kind, undefined, undefined, true)),
    )
    .find((each) => selects(candidate, each));
  return (
    member &&
    `${member.signature}, a private field or accessor, which cannot be woven. Select the methods that use it instead`
  );
}

/** `set(*)` on a class of accessors means those, not the fields in which they keep their values. */
function backsAdvisedAccessor({ holder }: Pass, candidate: Advisor, field: string): boolean {
  return [...holder.shadows.values()].flat().some(({ member: { kind, declared }, chain }) => {
    if ((kind !== 'get' && kind !== 'set') || !declared || !runsOn(chain?.interceptors, candidate)) return false;
    return [...sourceTokens(declared)].some(({ text }) => text === field);
  });
}

function unreachablePrivate({ holder, context }: Pass, candidate: Advisor): string | undefined {
  const [own, ...ancestors] = lineageOf(holder.type!) as [Class, ...Class[]];
  const sideOf = (type: Class): object => (context.isStatic ? type : (type.prototype as object));
  const types = holder.isClass ? [own] : [own, ...ancestors.filter((type) => targetOf(sideOf(type))?.cells)];
  for (const type of types) {
    const declaring = targetOf(sideOf(type));
    const inCells = [...(declaring?.cells?.keys() ?? [])].filter(
      (key) => typeof key === 'string' && key.startsWith('#'),
    );
    const inSource = hiddenMembersOf(type).privateMethods.filter(({ isStatic }) => isStatic === context.isStatic);
    // The transform may add private methods of its own to the source.
    for (const key of declaring?.cells ? inCells : inSource.map(({ name }) => name)) {
      const member = new MemberInfo(
        contextOf(type, context.isStatic, context.tokens),
        key,
        'method',
        declaring?.cells?.get(key)?.body,
        undefined,
        true,
      );
      if (!selects(candidate, member) || runsOn(declaring?.shadows.get(key)?.[0]?.chain?.interceptors, candidate))
        continue;
      return declaring?.cells
        ? `${member.signature}, which is private, and so can be woven only for its whole class. Give the aspect to that class or to the weaver`
        : `${member.signature}, which is private and needs the source transform. ${USE_TRANSFORM}, with its file in weave.include`;
    }
  }
  return undefined;
}

function runsOn(
  interceptors: readonly Interceptor[] | undefined,
  { interceptor: { advice, aspect } }: Advisor,
): boolean {
  const isSame = (other: Interceptor): boolean =>
    other.advice.declaration === advice.declaration ||
    (aspect.entry !== undefined && other.aspect.entry === aspect.entry);
  return interceptors?.some(isSame) ?? false;
}
