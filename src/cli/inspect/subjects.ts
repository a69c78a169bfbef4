/** Finds what there is to report on: each class as it would be woven, woven objects, and modules' functions. */

import { classesOf, isAspect, sideOf, unwrapClass } from '../../advice/index.js';
import type { Class } from '../../pointcut/index.js';
import { Weaver, weaver } from '../../weaver/index.js';
import {
  cellStates,
  contextOf,
  deploymentsFor,
  descendantsOf,
  functionLike,
  inspectTarget,
  inspectWeaver,
  isGiven,
  markOf,
  MemberInfo,
  nameOf,
  selectionOf,
  stateOfMember,
  wrapperInfo,
} from '../../weaver/inspect.js';
import type { Deployment, MemberState, TargetInfo } from '../../weaver/inspect.js';
import { namesOfToken } from '../../container/index.js';
import { HeddleError } from '../../errors.js';
import type { Application, Binding } from '../load/application.js';
import { relativePath } from '../paths.js';
import { isConstructor, type Classes } from './classes.js';
import type { Containers } from './containers.js';
import { instanceRows, staticRows } from './rows.js';
import { sampleInstance } from './samples.js';
import type { Row, Subject } from './subject.js';

export interface Surroundings {
  readonly application: Application;
  readonly bindings: readonly Binding[];
  readonly classes: Classes;
  readonly containers: Containers | undefined;
  /** The path by which `module()` knows a file. */
  readonly moduleOf: (file: string) => string;
}

export function weaversAmong(bindings: readonly Binding[]): Weaver[] {
  return [...new Set([weaver, ...bindings.flatMap(({ value }) => (value instanceof Weaver ? value : []))])];
}

export function findSubjects(surroundings: Surroundings): Subject[] {
  const { bindings, classes } = surroundings;
  const enrolled = weaversAmong(bindings).flatMap((each) => inspectWeaver(each).targets);
  const held = [
    ...bindings.map(({ value }) => unwrapClass(value)),
    ...enrolled.map(({ object }) => unwrapClass(object)),
  ];
  const types = new Set([
    ...classes.all,
    ...held.filter((each) => isConstructor(each) && inspectTarget(each)),
  ] as Class[]);

  const objects = objectSubjects(surroundings, types, enrolled);
  const resolved = containerSubjects(surroundings);
  // Where a container or weave(object) does the weaving, the bare class says nothing about the objects in use.
  const covered = new Set([...resolved, ...objects.flatMap((each) => (each.isWoven ? each.subject : []))].map(typeOf));
  const bare = [...types]
    .filter((type) => !covered.has(type))
    .map((type) => subjectOf(surroundings, type, () => sampleInstance(type, classes.heldIn)));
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
  { classes, moduleOf }: Surroundings,
  given: Class | undefined,
  obtain: () => object,
  more: Partial<Subject> = {},
): Subject {
  const type = given === Object ? undefined : given;
  let failure: HeddleError | undefined;
  let object: object;
  try {
    object = obtain();
  } catch (error) {
    if (!(error instanceof HeddleError)) throw error;
    failure = error;
    object = Object.create(type ? sideOf(type) : null) as object;
  }
  const tokens = markOf(object)?.plan?.tokens;
  const deployments = deploymentsFor(object);
  // So that module() in a config's pointcut still finds a class that weave.include has left out.
  const file = type && deployments.length === 0 && !more.containerDeployments ? classes.fileOf(type) : undefined;
  const module = file && moduleOf(file);
  const context = contextOf(type ?? Object, false, tokens, module);
  const rows = type
    ? [...instanceRows(object, context, classes), ...staticRows(type, contextOf(type, true, tokens, module), classes)]
    : instanceRows(object, context, classes);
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
      const obtain = (): object => {
        const object = offer.object ?? sampleInstance(type!, classes.heldIn);
        container.weave(object, offer);
        return object;
      };
      const via = container.name;
      const subject = subjectOf(surroundings, type, obtain, { via, containerDeployments: container.deployments });
      const token = offer.tokens.flatMap(namesOfToken).at(-1) ?? subject.name;
      if (!classes.isOwn(type) && !subject.failure && !isAdvised(subject)) return [];
      if (!subject.type) return { ...subject, name: token };
      return usesTokens && token !== subject.name ? { ...subject, via: `${via}, token ${token}` } : subject;
    });
  });
}

function objectSubjects(
  surroundings: Surroundings,
  types: ReadonlySet<Class>,
  enrolled: readonly TargetInfo[],
): { subject: Subject; isWoven: boolean }[] {
  const { bindings, classes, containers } = surroundings;
  const offers = (containers?.woven ?? []).flatMap(({ offers: all, deployments }) =>
    all.map((offer) => ({ offer, deployments })),
  );
  const isWovenAlone = (object: object): boolean => inspectTarget(object)?.role === 'object' && isGiven(object);
  const instances = [...types].flatMap((type) => descendantsOf(sideOf(type)));
  const unnamed = [...enrolled.map(({ object }) => object), ...instances].filter(isWovenAlone);
  const objects = new Map<object, Binding | undefined>(unnamed.map((object) => [object, undefined]));
  for (const binding of bindings) if (typeof binding.value === 'object') objects.set(binding.value, binding);

  return [...objects].flatMap(([object, binding]) => {
    const [type] = classesOf(object);
    const isWoven = isWovenAlone(object) || markOf(object) !== undefined;
    if (!isWoven && !classes.isOwn(type)) return [];
    const name = binding?.name ?? '(unnamed)';
    // A woven container would hand out this class, but did not give this object its advice.
    const offered =
      isWoven || offers.some((each) => each.offer.object === object)
        ? undefined
        : offers.find((each) => each.offer.type === type);
    const more = type
      ? { via: `object ${name}`, ...(offered && { containerDeployments: offered.deployments }) }
      : { name, file: binding && relativePath(binding.file) };
    const subject = subjectOf(surroundings, type, () => object, more);
    return classes.isOwn(type) || isAdvised(subject) ? { subject, isWoven } : [];
  });
}

function isAdvised({ rows }: Subject): boolean {
  return rows.some(({ interceptors }) => interceptors.length > 0);
}

function moduleSubjects({ application, bindings, moduleOf }: Surroundings, enrolled: readonly TargetInfo[]): Subject[] {
  const pathOf = new Map(application.files.map((file) => [moduleOf(file), file]));
  const modules = new Map<string, { rows: Row[]; deployments: Set<Deployment> }>();
  const add = (module: string, state: MemberState, deployments: readonly Deployment[] = [], isQuiet = false): void => {
    if (!modules.has(module)) modules.set(module, { rows: [], deployments: new Set() });
    modules.get(module)!.rows.push({ ...state, isQuiet });
    for (const deployment of deployments) modules.get(module)!.deployments.add(deployment);
  };
  const contextIn = (module: string): MemberInfo['context'] => contextOf(undefined, false, [], module);

  for (const target of enrolled.filter(({ role }) => role === 'module')) {
    for (const row of cellStates(target.object, contextIn(target.module!), 'function'))
      add(target.module!, row, target.givenDeployments());
  }
  for (const [module, file] of pathOf) {
    const known = new Set(modules.get(module)?.rows.map(({ member }) => member.name));
    for (const [name, fn] of application.sources.outlineOf(file).functions) {
      const member = new MemberInfo(contextIn(module), name, 'function', functionLike(fn));
      if (!known.has(name)) add(module, stateOfMember(member), [], true);
    }
  }
  for (const { file, name, value } of bindings) {
    const wrapper = wrapperInfo(value);
    if (!wrapper?.isDirect || wrapper.member.kind !== 'function') continue;
    const module = moduleOf(file);
    const label = name === 'default' ? wrapper.member.name || name : name;
    add(
      module,
      stateOfMember(
        new MemberInfo(contextIn(module), label, 'function', wrapper.member.declared),
        'property',
        selectionOf(value),
      ),
    );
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
