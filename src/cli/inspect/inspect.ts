import { dirname } from 'node:path';
import { isAspect, resolveAspects } from '../../advice/index.js';
import { internally } from '../../intrinsics.js';
import type { Matcher } from '../../pointcut/index.js';
import type { Deployment } from '../../weaver/index.js';
import { inspectWeaver, nameOf } from '../../weaver/inspect.js';
import type { ContainerListing } from '../../container/index.js';
import { readConfig, type ConfigFile } from '../../config/read.js';
import type { FileFilter } from '../../transform/filter.js';
import { silenceGapWarnings } from '../../weaver/index.js';
import { Application, type Binding } from '../load/application.js';
import { relativePath, WORKING_FOLDER } from '../paths.js';
import { compareText, labelOf, type Report, type Request, type TargetReport } from '../report.js';
import { adviceReportOf, runningAdviceOf } from './advice-report.js';
import { Classes } from './classes.js';
import { surveyContainers } from './containers.js';
import { configuredAspects } from './configured.js';
import { forgottenContainer, idleIntroductions, subjectFindings, unmatchedFindings } from './findings.js';
import { unappliedAspects, unbuildableAmong, unbuildableAspect } from './aspect-findings.js';
import { judge, type JudgedSubject } from './misses.js';
import { matcherFor, ruleFindings } from './rules.js';
import { distinct, signatureIn, usesOf, type Use } from './subject.js';
import { findSubjects, weaversAmong, type Surroundings } from './subjects.js';
import { explainWhy } from './why.js';

/** Imports the modules into this process, and reports on them. `onImport` is told which is loading, if any. */
export async function inspect(request: Request, onImport: (file: string | undefined) => void): Promise<Report> {
  silenceGapWarnings();
  const application = new Application(request);
  const config = request.config === undefined ? undefined : await readConfig(request.config);
  const trial = request.pointcut === undefined ? undefined : matcherFor(request.pointcut, config);
  const filter = await startTransform(config);
  for (const file of request.modules) {
    onImport(file);
    await application.import(file);
  }
  const isSettled = await application.settle();
  onImport(undefined);

  const notes = isSettled
    ? []
    : ['The modules were still busy with files or workers. What they weave later is left out.'];
  const bindings = internally(() => application.bindings());
  const classes = internally(() => new Classes(application, filter, notes));
  const containers = await surveyContainers(await containerListings(bindings), bindings, classes, notes);
  const root = config ? dirname(config.path) : WORKING_FOLDER;
  const moduleOf = (file: string): string => filter?.moduleOf(file) ?? relativePath(file, root);
  const surroundings = { application, bindings, classes, containers, moduleOf };
  const found = internally(() => findSubjects(surroundings));
  const deployments = [
    ...new Set([...sharedDeployments(surroundings), ...found.flatMap((subject) => subject.deployments)]),
  ];
  const applied = deployments.flatMap(({ aspects }) => aspects);
  const aspects = config ? await configuredAspects(config, applied) : [];
  const configured = distinct(aspects.flatMap((aspect) => aspect.advice.map((advice) => ({ advice, aspect }))));

  return internally(() => {
    const subjects = withoutRepeats(judge(found, configured, usesOf(deployments)));
    const running = found.flatMap(({ rows }) => rows.flatMap(({ interceptors }) => interceptors));
    const uses = distinct<Use>([...configured, ...usesOf(deployments), ...running]);
    const findings = [
      ...unmatchedFindings(uses, deployments, subjects),
      ...idleIntroductions([...applied, ...aspects], deployments),
      ...(containers?.forgotten.map(forgottenContainer) ?? []),
      ...(containers?.unbuildable().map(unbuildableAspect) ?? []),
      ...unbuildableAmong(running.filter(({ aspect }) => !containers?.builds(aspect.type))).map(unbuildableAspect),
      ...unappliedAspects(application, uses),
      ...subjects.flatMap(subjectFindings),
      ...(config ? ruleFindings(config, subjects) : []),
    ];
    return {
      targets: subjects.map((subject) => targetOf(subject, trial)).filter(({ members }) => members.length > 0),
      advice: once(uses.map(adviceReportOf)),
      findings: once(findings),
      notes: [...notes, ...idleAspectNotes(classes, uses)],
      why: request.why === undefined ? undefined : explainWhy(request.why, subjects, uses, trial),
    };
  });
}

async function startTransform(config: ConfigFile | undefined): Promise<FileFilter | undefined> {
  if (!config?.data.weave?.include.length) return undefined;
  const { installTransform } = await import('../../register/install.js');
  return (await installTransform(config.path))?.filter;
}

/** A project may have installed neither tsyringe nor NestJS. The other two adapters import nothing of their containers. */
async function containerListings(bindings: readonly Binding[]): Promise<ContainerListing[]> {
  const modules = await Promise.all([
    isInstalled('tsyringe') && import('../../tsyringe/providers.js'),
    bindings.some(({ value }) => Reflect.hasOwnMetadata('imports', value)) &&
      isInstalled('@nestjs/core') &&
      import('../../nestjs/listing.js'),
    import('../../inversify/listing.js'),
    import('../../awilix/listing.js'),
  ]);
  return modules.flatMap((each): ContainerListing | [] => (each ? each.listing : []));
}

function isInstalled(name: string): boolean {
  try {
    return Boolean(import.meta.resolve(name));
  } catch {
    return false;
  }
}

function sharedDeployments({ bindings, containers }: Surroundings): Deployment[] {
  const owners: readonly { readonly deployments: readonly Deployment[] }[] = [
    ...weaversAmong(bindings).map(inspectWeaver),
    ...(containers?.woven ?? []),
  ];
  return owners.flatMap(({ deployments }) => deployments);
}

/** An object that is woven just as its class is, or a class under a second token, adds nothing. */
function withoutRepeats(subjects: readonly JudgedSubject[]): JudgedSubject[] {
  const seen = new Set<string>();
  return subjects
    .filter(({ name, file, line, rows, failure }) => {
      const advice = rows
        .filter(({ interceptors, misses, isQuiet }) => !isQuiet || interceptors.length + misses.length > 0)
        .map(({ member, interceptors, misses }) =>
          JSON.stringify([
            labelOf(member),
            interceptors.map(runningAdviceOf),
            misses.map(({ use }) => adviceReportOf(use)),
          ]),
        );
      return seen.size < seen.add(JSON.stringify([name, file, line, failure?.message, advice.sort()])).size;
    })
    .sort(
      (a, b) => compareText(a.file ?? '', b.file ?? '') || (a.line ?? 0) - (b.line ?? 0) || compareText(a.name, b.name),
    );
}

function targetOf(subject: JudgedSubject, trial: Matcher | undefined): TargetReport {
  const { name, kind, file, line, via, rows } = subject;
  const members = rows
    .filter(({ member, interceptors, misses, isQuiet }) =>
      trial ? trial.select(member) !== false : !isQuiet || interceptors.length + misses.length > 0,
    )
    .map(({ member, interceptors, misses }) => ({
      name: member.name,
      signature: signatureIn(subject, member),
      kind: member.kind,
      isStatic: member.isStatic,
      isHeld: member.isHeld || undefined,
      advice: interceptors.map(runningAdviceOf),
      missed: misses.map(({ use, reason }) => ({ ...adviceReportOf(use), reason })),
    }))
    // Weaving moves properties about, so their order says nothing.
    .sort((a, b) => Number(a.isStatic) - Number(b.isStatic) || compareText(a.name, b.name));
  // One call of advise() may have been made many times.
  return { name, kind, file, line, via, members: once(members) };
}

/** It is no finding, since an aspect may be registered afresh for each request. */
function idleAspectNotes(classes: Classes, uses: readonly Use[]): string[] {
  const used = new Set(uses.map(({ advice }) => advice.declaration));
  const isIdle = (type: object): boolean => {
    try {
      return !resolveAspects(type)[0]!.advice.some(({ declaration }) => used.has(declaration));
    } catch {
      // It may need a config's named pointcuts, and is then in use only if some entry has its advice.
      return !uses.some(({ aspect }) => aspect.identity === type || aspect.identity.constructor === type);
    }
  };
  return classes.all
    .filter((type) => isAspect(type) && !classes.isBase(type) && isIdle(type))
    .map((type) => `The aspect ${nameOf(type)} in ${classes.placeOf(type).file} is not applied by these modules.`);
}

function once<Item>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
