/** Finds what there is to report on: each class as it would be woven, woven objects, and modules' functions. */

import { isAspect } from '../../advice/aspect.js';
import { classesOf, real } from '../../advice/class-notes.js';
import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { contextOf, Description } from '../../weaver/core/member-info.js';
import { holderFor, holderOf, parentsOf, type Holder } from '../../weaver/core/target.js';
import type { Layer } from '../../weaver/core/deployment.js';
import { siteOf } from '../../weaver/core/shadow.js';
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
  const held = [...bindings.map(({ value }) => real(value)), ...enrolled.map(({ object }) => object)];
  const types = new Set([...classes.all, ...held.filter((each) => isConstructor(each) && holderOf(each))] as Class[]);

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
  ].filter(({ type, rows }) => !type || !isAspect(type) || rows.some(({ links }) => links.length > 0));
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
  const sides = [object, ...parentsOf(object)].flatMap((each) => holderOf(each) ?? []);
  const layers = sides.flatMap((holder): readonly Layer[] => (holder.role === 'view' ? [] : holder.givenLayers()));
  // So that module() in a config's pointcut still finds a class that weave.include has left out.
  const file = type && layers.length === 0 && !more.containerLayers ? classes.fileOf(type) : undefined;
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
    rows: failure ? rows.map((row) => ({ ...row, links: row.member.isStatic ? row.links : [] })) : rows,
    layers,
    containerLayers: undefined,
    isOnlyBase: type !== undefined && more.via === undefined && classes.isOnlyBase(type),
    failure,
    ...more,
  };
}

function containerSubjects(surroundings: Surroundings): Subject[] {
  const { containers, classes } = surroundings;
  return (containers?.woven ?? []).flatMap((container) => {
    const usesTokens = container.layers.some(({ candidates }) => candidates.some(({ needs }) => needs.tokens));
    return container.offers.flatMap((offer) => {
      const { type } = offer;
      let tokens: readonly string[] = [];
      const obtain: Obtain = () => {
        const object = offer.object ?? instanceLike(type!, classes.membersOf);
        return { object, tokens: (tokens = container.deliver(object, offer)) };
      };
      const via = container.name;
      const subject = subjectOf(surroundings, type, obtain, { via, containerLayers: container.layers });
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
  enrolled: readonly Holder[],
): { subject: Subject; isWoven: boolean }[] {
  const { bindings, classes, containers } = surroundings;
  const isGiven = (holder: Holder | undefined): boolean =>
    holder?.role === 'object' && holder.layers.length + holder.sources.length > 0;
  const followers = [...types].flatMap((type) => holderFor(type.prototype as object).descendants());
  const unnamed = [...enrolled, ...followers].filter(isGiven).map(({ object }) => object);
  const objects = new Map<object, Binding | undefined>(unnamed.map((object) => [object, undefined]));
  for (const binding of bindings) if (typeof binding.value === 'object') objects.set(binding.value, binding);

  return [...objects].flatMap(([object, binding]) => {
    const [type] = classesOf(object);
    const tokens = containers?.tokensOf(object);
    const isWoven = isGiven(holderOf(object)) || tokens !== undefined;
    if (!isWoven && !classes.isOwn(type)) return [];
    const name = binding?.name ?? '(unnamed)';
    const more = type ? { via: `object ${name}` } : { name, file: binding && relativePath(binding.file) };
    const subject = subjectOf(surroundings, type, () => ({ object, tokens }), more);
    return classes.isOwn(type) || isAdvised(subject) ? { subject, isWoven } : [];
  });
}

function isAdvised({ rows }: Subject): boolean {
  return rows.some(({ links }) => links.length > 0);
}

function moduleSubjects({ application, bindings, root }: Surroundings, enrolled: readonly Holder[]): Subject[] {
  const pathOf = new Map(application.files.map((file) => [relativePath(file, root), file]));
  const modules = new Map<string, { rows: Row[]; layers: Set<Layer> }>();
  const add = (module: string, row: Row, layers: readonly Layer[] = []): void => {
    if (!modules.has(module)) modules.set(module, { rows: [], layers: new Set() });
    modules.get(module)!.rows.push(row);
    for (const layer of layers) modules.get(module)!.layers.add(layer);
  };
  const contextIn = (module: string): Description['context'] => contextOf(undefined, false, [], module);

  for (const holder of enrolled.filter(({ role }) => role === 'module')) {
    for (const row of moduleRows(holder, contextIn(holder.module!))) add(holder.module!, row, holder.givenLayers());
  }
  for (const [module, file] of pathOf) {
    const known = new Set(modules.get(module)?.rows.map(({ member }) => member.name));
    for (const [name, fn] of application.sources.outlineOf(file).functions) {
      const member = new Description(contextIn(module), name, 'function', functionLike(fn));
      if (!known.has(name)) add(module, rowOf(member, undefined, { isQuiet: true }));
    }
  }
  for (const { file, name, value } of bindings) {
    const site = siteOf(value);
    if (site?.place !== 'direct' || site.member.kind !== 'function') continue;
    const module = relativePath(file, root);
    const label = name === 'default' ? site.member.name || name : name;
    add(module, rowOf(new Description(contextIn(module), label, 'function', site.member.declared), site));
  }
  return Array.from(modules, ([module, { rows, layers }]) => {
    const file = pathOf.has(module) ? relativePath(pathOf.get(module)!) : module;
    const none = { line: undefined, via: undefined, type: undefined, containerLayers: undefined, failure: undefined };
    return { ...none, name: file, kind: 'module', file, rows, layers: [...layers], isOnlyBase: false };
  });
}
