/** Finds what there is to report on: each class as it would be woven, woven objects, and modules' functions. */

import { isAspect } from '../../advice/aspect.js';
import { classesOf, unwrapClass } from '../../advice/class-notes.js';
import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { contextOf, MemberInfo } from '../../weaver/core/member-info.js';
import { targetFor, targetOf, parentsOf, type WeaveTarget } from '../../weaver/core/target.js';
import type { Deployment } from '../../weaver/core/deployment.js';
import { shadowOf } from '../../weaver/core/shadow.js';
import { nameOf } from '../../weaver/source/facts.js';
import { stateOf, Weaver, weaver } from '../../weaver/weaver.js';
import type { Application, Binding } from '../load/application.js';
import { relativePath } from '../paths.js';
import { isConstructor, type Classes } from './classes.js';
import type { Containers } from './containers.js';
import { functionLike, instanceLike } from './likeness.js';
import { instanceRows, moduleRows, rowOf, staticRows } from './rows.js';
import type { Row, Subject } from './subject.js';

export interface Surroundings {
  readonly application: Application;
  readonly bindings: readonly Binding[];
  readonly classes: Classes;
  readonly containers: Containers | undefined;
  /** The config's folder, from which `module()` names files. */
  readonly root: string;
}

/** Makes the object to look at, and says which tokens it has. */
type Obtain = () => { readonly object: object; readonly tokens?: readonly string[] | undefined };

export function weaversAmong(bindings: readonly Binding[]): Weaver[] {
  return [...new Set([weaver, ...bindings.flatMap(({ value }) => (value instanceof Weaver ? value : []))])];
}

export function findSubjects(surroundings: Surroundings): Subject[] {
  const { bindings, classes } = surroundings;
  const enrolled = weaversAmong(bindings).flatMap((each) => stateOf(each).enrolled.list());
  const held = [...bindings.map(({ value }) => unwrapClass(value)), ...enrolled.map(({ object }) => object)];
  const types = new Set([...classes.all, ...held.filter((each) => isConstructor(each) && targetOf(each))] as Class[]);

  const objects = objectSubjects(surroundings, types, enrolled);
  const resolved = containerSubjects(surroundings);
  // Where a container or weave(object) does the weaving, the bare class says nothing about the objects in use.
  const covered = new Set([...resolved, ...objects.flatMap((each) => (each.isWoven ? each.subject : []))].map(typeOf));
  const bare = [...types]
    .filter((type) => !covered.has(type))
    .map((type) => subjectOf(surroundings, type, () => ({ object: instanceLike(type, classes.membersOf) })));
  return [
    ...bare,
    ...resolved,
    ...objects.map(({ subject }) => subject),
    ...moduleSubjects(surroundings, enrolled),
  ].filter(({ type, rows }) => !type || !isAspect(type) || rows.some(({ interceptors }) => interceptors.length > 0));
}

function typeOf({ type }: Subject): Class | undefined {
  return type;
}

function subjectOf(
  { classes, root }: Surroundings,
  given: Class | undefined,
  obtain: Obtain,
  more: Partial<Subject> = {},
): Subject {
  const type = given === Object ? undefined : given;
  let failure: HeddleError | undefined;
  let found: ReturnType<Obtain>;
  try {
    found = obtain();
  } catch (error) {
    if (!(error instanceof HeddleError)) throw error;
    failure = error;
    found = { object: Object.create((type?.prototype as object | undefined) ?? null) as object };
  }
  const { object, tokens } = found;
  const sides = [object, ...parentsOf(object)].flatMap((each) => targetOf(each) ?? []);
  const deployments = sides.flatMap((holder): readonly Deployment[] =>
    holder.role === 'view' ? [] : holder.givenDeployments(),
  );
  // So that module() in a config's pointcut still finds a class that weave.include has left out.
  const file = type && deployments.length === 0 && !more.containerDeployments ? classes.fileOf(type) : undefined;
  const module = file && relativePath(file, root);
  const context = contextOf(type ?? Object, false, tokens, module);
  const rows = type
    ? [...instanceRows(object, context, classes), ...staticRows(type, contextOf(type, true, tokens, module), classes)]
    : instanceRows(object, context, classes).filter(({ member }) => member.kind !== 'new');
  return {
    name: (type && nameOf(type)) || '(anonymous)',
    kind: type ? 'class' : 'object',
    ...(type ? classes.placeOf(type) : { file: undefined, line: undefined }),
    via: undefined,
    type,
    rows: failure ? rows.map((row) => ({ ...row, interceptors: row.member.isStatic ? row.interceptors : [] })) : rows,
    deployments,
    containerDeployments: undefined,
    isOnlyBase: type !== undefined && more.via === undefined && classes.isOnlyBase(type),
    failure,
    ...more,
  };
}

function containerSubjects(surroundings: Surroundings): Subject[] {
  const { containers, classes } = surroundings;
  return (containers?.woven ?? []).flatMap((container) => {
    const usesTokens = container.deployments.some(({ advisors }) => advisors.some(({ needs }) => needs.tokens));
    return container.offers.flatMap((offer) => {
      const { type } = offer;
      let tokens: readonly string[] = [];
      const obtain: Obtain = () => {
        const object = offer.object ?? instanceLike(type!, classes.membersOf);
        return { object, tokens: (tokens = container.deliver(object, offer)) };
      };
      const via = container.name;
      const subject = subjectOf(surroundings, type, obtain, { via, containerDeployments: container.deployments });
      const token = tokens.at(-1) ?? subject.name;
      if (!classes.isOwn(type) && !subject.failure && !isAdvised(subject)) return [];
      if (!subject.type) return { ...subject, name: token };
      return usesTokens && token !== subject.name ? { ...subject, via: `${via}, token ${token}` } : subject;
    });
  });
}

function objectSubjects(
  surroundings: Surroundings,
  types: ReadonlySet<Class>,
  enrolled: readonly WeaveTarget[],
): { subject: Subject; isWoven: boolean }[] {
  const { bindings, classes, containers } = surroundings;
  const isGiven = (holder: WeaveTarget | undefined): boolean =>
    holder?.role === 'object' && holder.deployments.length + holder.sources.length > 0;
  const followers = [...types].flatMap((type) => targetFor(type.prototype as object).descendants());
  const unnamed = [...enrolled, ...followers].filter(isGiven).map(({ object }) => object);
  const objects = new Map<object, Binding | undefined>(unnamed.map((object) => [object, undefined]));
  for (const binding of bindings) if (typeof binding.value === 'object') objects.set(binding.value, binding);

  return [...objects].flatMap(([object, binding]) => {
    const [type] = classesOf(object);
    const tokens = containers?.tokensOf(object);
    const isWoven = isGiven(targetOf(object)) || tokens !== undefined;
    if (!isWoven && !classes.isOwn(type)) return [];
    const name = binding?.name ?? '(unnamed)';
    const more = type ? { via: `object ${name}` } : { name, file: binding && relativePath(binding.file) };
    const subject = subjectOf(surroundings, type, () => ({ object, tokens }), more);
    return classes.isOwn(type) || isAdvised(subject) ? { subject, isWoven } : [];
  });
}

function isAdvised({ rows }: Subject): boolean {
  return rows.some(({ interceptors }) => interceptors.length > 0);
}

function moduleSubjects({ application, bindings, root }: Surroundings, enrolled: readonly WeaveTarget[]): Subject[] {
  const pathOf = new Map(application.files.map((file) => [relativePath(file, root), file]));
  const modules = new Map<string, { rows: Row[]; deployments: Set<Deployment> }>();
  const add = (module: string, row: Row, deployments: readonly Deployment[] = []): void => {
    if (!modules.has(module)) modules.set(module, { rows: [], deployments: new Set() });
    modules.get(module)!.rows.push(row);
    for (const deployment of deployments) modules.get(module)!.deployments.add(deployment);
  };
  const contextIn = (module: string): MemberInfo['context'] => contextOf(undefined, false, [], module);

  for (const holder of enrolled.filter(({ role }) => role === 'module')) {
    for (const row of moduleRows(holder, contextIn(holder.module!)))
      add(holder.module!, row, holder.givenDeployments());
  }
  for (const [module, file] of pathOf) {
    const known = new Set(modules.get(module)?.rows.map(({ member }) => member.name));
    for (const [name, fn] of application.sources.outlineOf(file).functions) {
      const member = new MemberInfo(contextIn(module), name, 'function', functionLike(fn));
      if (!known.has(name)) add(module, rowOf(member, undefined, { isQuiet: true }));
    }
  }
  for (const { file, name, value } of bindings) {
    const shadow = shadowOf(value);
    if (shadow?.place !== 'direct' || shadow.member.kind !== 'function') continue;
    const module = relativePath(file, root);
    const label = name === 'default' ? shadow.member.name || name : name;
    add(module, rowOf(new MemberInfo(contextIn(module), label, 'function', shadow.member.declared), shadow));
  }
  return Array.from(modules, ([module, { rows, deployments }]) => {
    const file = pathOf.has(module) ? relativePath(pathOf.get(module)!) : module;
    const none = {
      line: undefined,
      via: undefined,
      type: undefined,
      containerDeployments: undefined,
      failure: undefined,
    };
    return { ...none, name: file, kind: 'module', file, rows, deployments: [...deployments], isOnlyBase: false };
  });
}
