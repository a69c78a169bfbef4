import type { ResolvedAdvice, ResolvedAspect } from '../../advice/aspect.js';
import { allFlowsOf, guardFor } from '../../advice/chain/control-flow.js';
import type { MemberIntroduction } from '../../advice/introduction.js';
import { Rank, type AspectInstanceFactory, type Interceptor, type Position } from '../../advice/chain/interceptor.js';
import { currentDecorator } from '../../advice/origin.js';
import { HeddleError } from '../../errors.js';
import type { Matcher } from '../../pointcut/matcher.js';
import type { WeaveTransaction } from './transaction.js';
import type { MemberInfo } from './member-info.js';
import type { AdviceSummary, MatchTracker, MatchRecord } from './match-tracker.js';
import { needsOf, type Needs } from '../../pointcut/needs.js';
import { print } from '../../pointcut/printer.js';
import { isTransformActive, USE_TRANSFORM } from '../source/facts.js';
import { LazyAspect } from './lazy-aspect.js';

export interface DeploymentOptions {
  readonly position: Position;
  /** Says where the instance of an aspect class comes from. */
  readonly instanceFor?: (aspect: ResolvedAspect) => AspectInstanceFactory;
  readonly tracker?: MatchTracker | undefined;
  readonly isDeep?: boolean;
  /** Whether its aspects must select something in their target. */
  readonly mustMatch?: boolean;
  /** Whether a gap is passed over where it would be a warning. A spy records what it can. */
  readonly isQuiet?: boolean;
  /** Identifies the container that was given it, if one was. */
  readonly container?: number;
}

/** A member, and the advice that it gets, outermost first. */
export interface Selection {
  readonly member: MemberInfo;
  readonly interceptors: readonly Interceptor[];
}

/** An interceptor, and what decides where it goes. */
export interface Advisor {
  readonly interceptor: Interceptor;
  readonly matcher: Matcher | undefined;
  readonly needs: Needs;
  readonly matchRecord: MatchRecord | undefined;
  hasMatched: boolean;
}

export interface IntroductionAdvisor {
  readonly aspect: ResolvedAspect;
  readonly introduction: MemberIntroduction;
  readonly matchRecord: MatchRecord | undefined;
  hasMatched: boolean;
}

const NO_NEEDS = needsOf({ is: 'or', operands: [] });
const FEW = 4;
let sequence = 0;

/** Of two weavings the first is further out, but of two decorators the upper, which is applied last. */
export function nextPosition(rank: number, depth: number, isDecorator = false): Position {
  sequence++;
  return { rank, depth, sequence: isDecorator ? -sequence : sequence, decorator: currentDecorator() };
}

export function summaryOf({ name, kind, order, pointcut }: ResolvedAdvice): AdviceSummary {
  return { name, kind, order, pointcut };
}

/** The aspects that were given together, in one call or one decorator. */
export class Deployment {
  readonly aspects: readonly ResolvedAspect[];
  readonly advisors: Advisor[] = [];
  readonly introductions: IntroductionAdvisor[] = [];
  readonly isDeep: boolean;
  readonly mustMatch: boolean;
  readonly isQuiet: boolean;
  readonly container: number | undefined;
  /** Whether any of its pointcuts could select more than methods. */
  readonly isMethodsOnly: boolean;
  readonly #isOnMember: boolean;
  #byInitial: Map<string, readonly Advisor[]> | undefined;

  constructor(
    aspects: readonly ResolvedAspect[],
    { position, instanceFor, tracker, isDeep, mustMatch, isQuiet, container }: DeploymentOptions,
  ) {
    this.aspects = aspects;
    this.isDeep = isDeep ?? false;
    this.mustMatch = mustMatch ?? false;
    this.isQuiet = isQuiet ?? false;
    this.container = container;
    this.#isOnMember = position.rank === Rank.member;
    for (const aspect of aspects) {
      const { introduction, identity, type } = aspect;
      if (introduction) {
        const summary = {
          name: aspect.name,
          kind: 'introduction',
          order: 0,
          pointcut: introduction.typePattern,
        } as const;
        this.introductions.push({
          aspect,
          introduction,
          matchRecord: tracker?.recordFor(introduction, () => summary, []),
          hasMatched: false,
        });
      }
      const hasMethods = aspect.advice[0]?.key !== undefined;
      const instanceOf = type
        ? instanceFor!(aspect)
        : hasMethods
          ? new LazyAspect(aspect, () => identity).factory
          : undefined;
      for (const advice of aspect.advice) {
        const index = this.advisors.length;
        this.#add({ advice, aspect, position, index, instanceOf, guard: undefined, flow: undefined }, tracker);
      }
    }
    this.isMethodsOnly = this.advisors.every(({ needs }) => needs.isMethodsOnly);
  }

  /** Adds the interceptors that select the member. Without a transaction it is only a question, and counts as no match. */
  select(member: MemberInfo, into: Interceptor[], transaction: WeaveTransaction | undefined): void {
    if (this.isMethodsOnly && member.kind !== 'method' && !this.#isOnMember) return;
    for (const advisor of this.#advisorsFor(member.name.charAt(0))) {
      const { interceptor, matcher } = advisor;
      const selected = !matcher || matcher.select(member, this.#isOnMember && !interceptor.flow);
      if (selected === false) continue;
      const checkedName =
        this.mustMatch && interceptor.aspect.entry === undefined ? interceptor.advice.name : undefined;
      into.push(selected === true ? interceptor : { ...interceptor, guard: guardFor(matcher, selected, checkedName) });
      if (!transaction) continue;
      if (interceptor.flow && !interceptor.flow.isWoven) transaction.assign(interceptor.flow, 'isWoven', true);
      advisor.hasMatched = true;
      advisor.matchRecord?.match(transaction);
    }
  }

  /** The signature of the first of the members that it selects. */
  firstSelected(members: readonly MemberInfo[]): string | false {
    const interceptors: Interceptor[] = [];
    for (const member of members) {
      this.select(member, interceptors, undefined);
      if (interceptors.length > 0) return member.signature;
    }
    return false;
  }

  /** The aspects that have selected nothing. */
  idleAspects(): ResolvedAspect[] {
    const busy = new Set<ResolvedAspect>();
    for (const { interceptor, hasMatched } of this.advisors) if (hasMatched) busy.add(interceptor.aspect);
    for (const { aspect, hasMatched } of this.introductions) if (hasMatched) busy.add(aspect);
    return this.aspects.filter((aspect) => !busy.has(aspect));
  }

  /** Has the tracker report this deployment's advice, or with `onlyUnchecked` what no other check covers. Returns the way to stop. */
  report({ requireAll = false, onlyUnchecked = false } = {}): () => void {
    const watched: [MatchRecord, boolean][] = [];
    const watch = (matchRecord: MatchRecord | undefined, { entry }: ResolvedAspect, isRequired: boolean): void => {
      if (matchRecord && (isRequired || !onlyUnchecked || entry !== undefined)) watched.push([matchRecord, isRequired]);
    };
    for (const { matchRecord, interceptor, matcher } of this.advisors) {
      // A class that only starts the flow passes the check when weaving, so the rest of that check is left to verify().
      const isHalfChecked = this.mustMatch && interceptor.aspect.entry === undefined && matcher!.flows.length > 0;
      watch(matchRecord, interceptor.aspect, requireAll || interceptor.advice.required || isHalfChecked);
    }
    for (const { matchRecord, aspect } of this.introductions) watch(matchRecord, aspect, requireAll);
    for (const [matchRecord, isRequired] of watched) matchRecord.watch(1, isRequired);
    return () => {
      for (const [matchRecord, isRequired] of watched.splice(0)) matchRecord.watch(-1, isRequired);
    };
  }

  /** Most pointcuts start with a verb, so a member need be tried on only a few of many. */
  #advisorsFor(initial: string): readonly Advisor[] {
    if (this.advisors.length <= FEW) return this.advisors;
    let advisors = (this.#byInitial ??= new Map<string, readonly Advisor[]>()).get(initial);
    if (!advisors) {
      advisors = this.advisors.filter(({ matcher }) => (matcher?.initial ?? initial) === initial);
      this.#byInitial.set(initial, advisors);
    }
    return advisors;
  }

  #add(interceptor: Interceptor, tracker: MatchTracker | undefined): void {
    const { advice } = interceptor;
    const { matcher } = advice;
    const flows = matcher?.flows.length ? allFlowsOf(matcher) : [];
    const matchRecord = tracker?.recordFor(advice, () => summaryOf(advice), flows);
    this.advisors.push({ interceptor, matcher, needs: matcher?.needs ?? NO_NEEDS, matchRecord, hasMatched: false });
    for (const flow of flows) {
      const needs = flow.matcher.needs;
      this.advisors.push({
        interceptor: { ...interceptor, flow },
        matcher: flow.matcher,
        needs,
        matchRecord: undefined,
        hasMatched: false,
      });
    }
    if (!this.#isOnMember)
      for (const { needs } of this.advisors.slice(interceptor.index)) requireTransform(needs, advice);
  }
}

function requireTransform({ transformOnly }: Needs, { name }: ResolvedAdvice): void {
  if (!transformOnly || isTransformActive()) return;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `${print(transformOnly)} in the pointcut of ${name} needs the source transform, which is not in use. ${USE_TRANSFORM}.`,
  );
}

export function selectFrom(
  deployments: readonly Deployment[],
  member: MemberInfo,
  transaction: WeaveTransaction | undefined,
): Interceptor[] {
  const interceptors: Interceptor[] = [];
  for (const deployment of deployments) deployment.select(member, interceptors, transaction);
  return interceptors;
}
