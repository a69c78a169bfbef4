import type { ResolvedAdvice, ResolvedAspect } from '../../advice/aspect.js';
import { allFlowsOf, guardFor } from '../../advice/chain/control-flow.js';
import type { MemberIntroduction } from '../../advice/introduction.js';
import type { InstanceOf, Link, Position } from '../../advice/chain/interceptor.js';
import { Rank, soleInstance } from '../../advice/chain/interceptor.js';
import type { Matcher } from '../../pointcut/matcher.js';
import type { Change } from './transaction.js';
import type { Description } from './member-info.js';
import type { AdviceSummary, Ledger, Tally } from './match-tracker.js';
import { needsOf, requireTransform, type Needs } from '../../pointcut/needs.js';

export interface LayerOptions {
  readonly position: Position;
  /** Says where the instance of an aspect class comes from. */
  readonly instanceFor: (aspect: ResolvedAspect) => InstanceOf;
  readonly ledger?: Ledger | undefined;
  readonly isDeep?: boolean;
  /** Whether its aspects must select something in their target. */
  readonly isStrict?: boolean;
}

/** A member, and the advice that it gets, outermost first. */
export interface Selection {
  readonly member: Description;
  readonly links: readonly Link[];
}

/** A link, and what decides where it goes. */
export interface Candidate {
  readonly link: Link;
  readonly matcher: Matcher | undefined;
  readonly needs: Needs;
  readonly tally: Tally | undefined;
  hasMatched: boolean;
}

export interface IntroductionCandidate {
  readonly aspect: ResolvedAspect;
  readonly introduction: MemberIntroduction;
  readonly tally: Tally | undefined;
  hasMatched: boolean;
}

const FEW = 4;
let sequence = 0;

/** Of two weavings the first is further out, but of two decorators the upper, which is applied last. */
export function nextPosition(rank: number, depth: number, isDecorator = false): Position {
  sequence++;
  return { rank, depth, sequence: isDecorator ? -sequence : sequence };
}

export function summaryOf({ name, kind, order, pointcut }: ResolvedAdvice): AdviceSummary {
  return { name, kind, order, pointcut };
}

/** The aspects that were given together, in one call or one decorator. */
export class Layer {
  readonly aspects: readonly ResolvedAspect[];
  readonly candidates: Candidate[] = [];
  readonly introductions: IntroductionCandidate[] = [];
  readonly isDeep: boolean;
  readonly isStrict: boolean;
  /** Whether any of its pointcuts could select more than methods. */
  readonly isMethodsOnly: boolean;
  readonly #isOnMember: boolean;
  #byInitial: Map<string, readonly Candidate[]> | undefined;

  constructor(aspects: readonly ResolvedAspect[], { position, instanceFor, ledger, isDeep, isStrict }: LayerOptions) {
    this.aspects = aspects;
    this.isDeep = isDeep ?? false;
    this.isStrict = isStrict ?? false;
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
          tally: ledger?.tallyFor(introduction, () => summary, []),
          hasMatched: false,
        });
      }
      const hasMethods = aspect.advice[0]?.key !== undefined;
      const instanceOf = type ? instanceFor(aspect) : hasMethods ? soleInstance(() => identity) : undefined;
      for (const advice of aspect.advice) {
        const index = this.candidates.length;
        this.#add({ advice, aspect, position, index, instanceOf, guard: undefined, flow: undefined }, ledger);
      }
    }
    this.isMethodsOnly = this.candidates.every(({ needs }) => needs.isMethodsOnly);
  }

  /** Adds the links that select the member. Without a change it is only a question, and counts as no match. */
  select(member: Description, into: Link[], change: Change | undefined): void {
    if (this.isMethodsOnly && member.kind !== 'method' && !this.#isOnMember) return;
    for (const candidate of this.#candidatesFor(member.name.charAt(0))) {
      const { link, matcher } = candidate;
      const selected = !matcher || matcher.select(member, this.#isOnMember && !link.flow);
      if (selected === false) continue;
      const strictName = this.isStrict && link.aspect.entry === undefined ? link.advice.name : undefined;
      into.push(selected === true ? link : { ...link, guard: guardFor(matcher, selected, strictName) });
      if (!change) continue;
      if (link.flow && !link.flow.isWoven) change.assign(link.flow, 'isWoven', true);
      candidate.hasMatched = true;
      candidate.tally?.match(change);
    }
  }

  /** The signature of the first of the members that it selects. */
  firstOf(members: readonly Description[]): string | false {
    const links: Link[] = [];
    for (const member of members) {
      this.select(member, links, undefined);
      if (links.length > 0) return member.signature;
    }
    return false;
  }

  /** The aspects that have selected nothing. */
  idleAspects(): ResolvedAspect[] {
    const busy = new Set<ResolvedAspect>();
    for (const { link, hasMatched } of this.candidates) if (hasMatched) busy.add(link.aspect);
    for (const { aspect, hasMatched } of this.introductions) if (hasMatched) busy.add(aspect);
    return this.aspects.filter((aspect) => !busy.has(aspect));
  }

  /** Has the ledger report this layer's advice, or with `onlyUnchecked` what no other check covers. Returns the way to stop. */
  report({ requireAll = false, onlyUnchecked = false } = {}): () => void {
    const watched: [Tally, boolean][] = [];
    const watch = (tally: Tally | undefined, { entry }: ResolvedAspect, isRequired: boolean): void => {
      if (tally && (isRequired || !onlyUnchecked || entry !== undefined)) watched.push([tally, isRequired]);
    };
    for (const { tally, link, matcher } of this.candidates) {
      // A class that only starts the flow passes the check when weaving, so the rest of that check is left to verify().
      const isHalfChecked = this.isStrict && link.aspect.entry === undefined && matcher!.flows.length > 0;
      watch(tally, link.aspect, requireAll || link.advice.required || isHalfChecked);
    }
    for (const { tally, aspect } of this.introductions) watch(tally, aspect, requireAll);
    for (const [tally, isRequired] of watched) tally.watch(1, isRequired);
    return () => {
      for (const [tally, isRequired] of watched.splice(0)) tally.watch(-1, isRequired);
    };
  }

  /** Most pointcuts start with a verb, so a member need be tried on only a few of many. */
  #candidatesFor(initial: string): readonly Candidate[] {
    if (this.candidates.length <= FEW) return this.candidates;
    let candidates = (this.#byInitial ??= new Map<string, readonly Candidate[]>()).get(initial);
    if (!candidates) {
      candidates = this.candidates.filter(({ matcher }) => (matcher?.initial ?? initial) === initial);
      this.#byInitial.set(initial, candidates);
    }
    return candidates;
  }

  #add(link: Link, ledger: Ledger | undefined): void {
    const { advice } = link;
    const { matcher } = advice;
    const flows = matcher?.flows.length ? allFlowsOf(matcher) : [];
    const tally = ledger?.tallyFor(advice, () => summaryOf(advice), flows);
    this.candidates.push({ link, matcher, needs: needsOf(matcher), tally, hasMatched: false });
    for (const flow of flows) {
      const needs = needsOf(flow.matcher);
      this.candidates.push({
        link: { ...link, flow },
        matcher: flow.matcher,
        needs,
        tally: undefined,
        hasMatched: false,
      });
    }
    if (!this.#isOnMember) for (const { needs } of this.candidates.slice(link.index)) requireTransform(needs, advice);
  }
}

export function selectFrom(layers: readonly Layer[], member: Description, change: Change | undefined): Link[] {
  const links: Link[] = [];
  for (const layer of layers) layer.select(member, links, change);
  return links;
}
