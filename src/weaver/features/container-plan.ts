import type { ResolvedAdvice, ResolvedAspect } from '../../advice/aspect.js';
import { isAnyTokenNeeded, tokensOf } from '../../advice/injection.js';
import { otherCopies } from '../../advice/copies.js';
import type { Chain } from '../../advice/chain/chain.js';
import { compile } from '../../advice/chain/compile.js';
import { arrange, type Interceptor } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import { internally, type AnyFunction } from '../../intrinsics.js';
import { selectFrom, type Deployment } from '../core/deployment.js';
import { MemberInfo } from '../core/member-info.js';
import { checkTiming, planChain } from '../core/plan-chain.js';
import { boundTo } from '../core/plan-member.js';
import type { Shadow } from '../core/shadow.js';
import { classDeployments, targetFor, targetsOf, type DeploymentSource, type WeaveTarget } from '../core/target.js';
import { WeaveTransaction } from '../core/transaction.js';
import { fieldStates } from '../diagnostics/members.js';
import { reportGapsOfResolved } from '../diagnostics/report-gaps.js';
import { catchUp } from '../refresh.js';
import { isCaptured, selfReferencesOf } from '../source/self-references.js';
import { classMembers, type ClassMember } from './class-members.js';
import { watchPrototype } from './drift.js';
import { ClassDispatch, combine, type DispatchedPlan, type Selector } from './dispatch.js';
import type { InstanceShape } from './instance-shape.js';
import { InstancePlan, type PlanState, type ShapePlan } from './instance-plan.js';
import { introductionsFor } from './introductions.js';
import { answersMissing } from './missing.js';

/** A container's deployments. Once it is unweaved, its objects are like any others. */
export interface ContainerSource extends DeploymentSource {
  readonly isOver: boolean;
  /** Says whether the woven container's children have resolved anything. */
  readonly hasRequests: () => boolean;
  /** Says whether each container has an instance of its own of an aspect class that was given to a class or a weaver. */
  isScoped(aspect: ResolvedAspect): boolean;
}

interface ContainerState extends PlanState {
  /** The members that the class has, its own and inherited. */
  readonly members: readonly MemberInfo[];
  readonly dispatched: ReadonlyMap<PropertyKey, Selector>;
  readonly undispatched: Set<PropertyKey>;
  /** A member whose advice the class alone would not run. */
  readonly advised: MemberInfo | undefined;
  readonly extendsObjects: boolean;
  /** The aspect classes of the class and its weavers that each container builds for itself. */
  readonly scopedAspects: readonly ResolvedAspect[];
  /** The advice, of the container or of the class, that takes options from the container. */
  readonly injecting: readonly ResolvedAdvice[];
  /** By slot, each with the class's chain that it was made from. */
  readonly wrappers: { readonly from: Chain; readonly wrapper: AnyFunction }[];
  readonly selected: WeakMap<Deployment, string | false>;
}

/** Each member gets code of its own only once, since every request may bring new advice. */
const hasOwnCode = new WeakSet<Shadow>();

/** How one set of a container's aspects weaves the objects of one class that were resolved under the same tokens. */
export class ContainerPlan extends InstancePlan implements DispatchedPlan {
  declare state: ContainerState;
  readonly source: ContainerSource;
  readonly tokens: readonly string[];
  /** Set by the container once some of its objects may have other aspects than these. */
  isSuperseded = false;
  /** The id of the scope that has noted it last. */
  notedBy = 0;
  /** The target of the class, if the plan has touched that. */
  #target: WeaveTarget | undefined;
  /** The methods that the constructor hands out, and that had no wrapper until this plan gave them one. */
  #unwrapped: PropertyKey[] = [];

  constructor(prototype: object | null, tokens: readonly string[], source: ContainerSource, sibling?: ContainerPlan) {
    super(prototype, tokens);
    this.source = source;
    this.tokens = tokens;
    if (sibling) this.counter = sibling.counter;
  }

  get deployments(): readonly Deployment[] {
    return this.state.deployments;
  }

  get dispatched(): ContainerState['dispatched'] {
    return this.state.dispatched;
  }

  get undispatched(): ReadonlySet<PropertyKey> {
    return this.state.undispatched;
  }

  get extendsObjects(): boolean {
    return this.state.extendsObjects;
  }

  chainFor({ member: { key, kind, declared, owner }, chain }: Shadow): Chain {
    const member = new MemberInfo(this.context, key, kind, declared, owner);
    const interceptors = arrange([...selectFrom(this.deployments, member, undefined), ...chain!.interceptors]);
    return planChain({ member, interceptors }, chain!.body, { readPrevious: chain!.readPrevious });
  }

  wrapperFor(shadow: Shadow, slot: number): AnyFunction {
    const known = this.state.wrappers[slot];
    return known !== undefined && known.from === shadow.chain ? known.wrapper : this.#compile(shadow, slot);
  }

  #compile(shadow: Shadow, slot: number): AnyFunction {
    return internally(() => {
      const chain = this.chainFor(shadow);
      // V8 cannot see through a dispatcher, so it inlines the method only into code that no other method uses.
      const wrapper = compile(chain, undefined, hasOwnCode.has(shadow));
      hasOwnCode.add(shadow);
      this.state.wrappers[slot] = { from: shadow.chain!, wrapper };
      return wrapper;
    });
  }

  /** The signature of a member that the deployment selects, in the class or in an object of that shape. */
  selectedBy(deployment: Deployment, shape?: InstanceShape): string | false {
    const { selected, members } = this.state;
    if (!selected.has(deployment)) {
      selected.set(deployment, deployment.firstSelected(members) || (this.#extends([deployment]) && this.#anyMember()));
    }
    const own = !shape ? [] : deployment.isMethodsOnly ? shape.methods : [...shape.methods, ...shape.accesses];
    return selected.get(deployment) || deployment.firstSelected(own);
  }

  /** The signature of a member that a new deployment would miss, on an object that is not remembered. `next` has that deployment. */
  missedBy(deployment: Deployment, next: ContainerPlan): string | false {
    if (this.forgotten.isIncomplete) return this.#anyMember();
    const onEachObject = next.extendsObjects || next.undispatched.size > 0;
    return (onEachObject && next.selectedBy(deployment)) || deployment.firstSelected(this.forgotten.all);
  }

  override weave(object: object, planned: ShapePlan, transaction?: WeaveTransaction): void {
    const { advised } = this.state;
    if (advised && !Object.isExtensible(object) && transaction?.isWeaving !== false) {
      throw new HeddleError(
        'ERR_UNWEAVABLE',
        `An aspect selects ${advised.signature}, but the resolved object is frozen or sealed. Weave its class with @Weave instead.`,
      );
    }
    super.weave(object, planned, transaction);
  }

  /** Weaves what others have added to the class or replaced in it since the last resolution. */
  catchUp(): void {
    if (this.#target && !this.#target.isIntact?.()) catchUp(this.#target);
  }

  /** For an object that was built before the plan was: a value, an older singleton, or the first that a factory made. */
  reportBuiltEarlier(): void {
    this.catchUp();
    const dispatch = this.#target?.dispatch as ClassDispatch | undefined;
    if (!dispatch || this.#unwrapped.length === 0) return;
    for (const key of this.#unwrapped) dispatch.wrappedLate.add(key);
    WeaveTransaction.weave((transaction) => this.#reportGaps(transaction));
    this.#unwrapped = [];
  }

  /** Counts the function fields that the class declares as matched, for a check that comes before its first object. */
  matchDeclaredFields(): void {
    WeaveTransaction.weave((transaction) => {
      for (const { member } of fieldStates(this.context, false))
        if (member.kind === 'method') selectFrom(this.deployments, member, transaction);
    });
  }

  /** Called before a constructor runs, which will find the wrappers in place. */
  noteBuiltLater(): void {
    if (this.#unwrapped.length > 0) this.#unwrapped = [];
  }

  protected override interceptorsFor(object: object, chain: Chain): Chain['interceptors'] {
    const { interceptors } = chain;
    return interceptors.some(({ aspect }) => aspect.type)
      ? interceptors.map((each) => boundTo(object, each))
      : interceptors;
  }

  protected override update(transaction: WeaveTransaction): void {
    const { prototype, source, context } = this;
    if (this.depth > 0 && context.type && !source.isOver)
      for (const copy of otherCopies()) copy.weaveSubclass?.(context.type);
    const ancestors = targetsOf(this.prototypes());
    const deployments = source.isOver ? [] : [...new Set([...source.deployments, ...classDeployments(ancestors)])];
    const members = this.depth > 0 ? classMembers(prototype!, context) : [];
    const needs = source.isOver ? [] : members.map((each) => this.#needsOf(each, deployments, transaction));
    const dispatched = new Map<PropertyKey, Selector>();
    for (const { member, selector } of needs)
      if (selector !== undefined) dispatched.set(member.key, combine(dispatched.get(member.key), selector));
    const advised = needs.filter(({ isAdvised }) => isAdvised).map(({ member }) => member);
    const classLevel = [
      ...classDeployments(ancestors).flatMap(({ advisors }) => advisors.map(({ interceptor }) => interceptor)),
      ...members.flatMap(({ running }) => running),
    ];
    const extending = ancestors[0]?.object === prototype && ancestors[0].isWoven ? source.deployments : deployments;
    transaction.assign(this, 'state', {
      deployments,
      shapes: [],
      members: members.map(({ member }) => member),
      dispatched,
      undispatched: new Set<PropertyKey>(),
      advised: advised[0],
      extendsObjects: this.#extends(extending),
      scopedAspects: source.isOver
        ? []
        : [...new Set(classLevel.filter((each) => this.#isScoped(each)).map(({ aspect }) => aspect))],
      injecting: source.isOver || !isAnyTokenNeeded() ? [] : injectingAmong(classLevel, source.deployments),
      wrappers: [],
      selected: new WeakMap<Deployment, string | false>(),
    });

    if (dispatched.size > 0 || ancestors[0]?.dispatch || (this.depth > 0 && deployments.length > 0)) {
      const target = (this.#target = targetFor(prototype!));
      const { taken } = selfReferencesOf(context.type!);
      this.#unwrapped = [
        ...this.#unwrapped,
        ...members.flatMap(({ member: { key }, shadow }) => (!shadow?.chain && taken.has(key as string) ? key : [])),
      ];
      ((target.dispatch as ClassDispatch | undefined) ?? new ClassDispatch(target)).update(this.reference, transaction);
      target.isIntact ??= watchPrototype(target);
      for (const { key } of advised) {
        if (!target.shadows.get(key)?.some(({ dispatcher }) => dispatcher)) this.state.undispatched.add(key);
      }
    }
    if (source.isOver) this.stop();
    else if (transaction.isWeaving) this.#reportGaps(transaction);
  }

  /** `selector` is set if the member needs a dispatcher. */
  #needsOf(
    { member, shadow, running, isAccessor }: ClassMember,
    deployments: readonly Deployment[],
    transaction: WeaveTransaction,
  ): { member: MemberInfo; isAdvised: boolean; selector: Selector | undefined } {
    const selected = selectFrom(deployments, member, transaction);
    const all = [...selected, ...running];
    if (transaction.isWeaving) checkTiming({ member, interceptors: arrange(all) });
    const isAdvised = selected.some(
      ({ advice, position }) => !running.some((each) => each.advice === advice && each.position.rank === position.rank),
    );
    if (all.some((each) => this.#isScoped(each))) return { member, isAdvised, selector: 'several' };
    // The class's advice must name the class that was resolved, and a reference that is taken now must follow late advice.
    const isRenamed = running.length > 0 && shadow!.member.type !== member.type;
    const isTaken = member.kind === 'method' && (isAccessor || isCaptured(selfReferencesOf(member.type!), member.key));
    const containers = this.source.deployments.flatMap((each) => (each.firstSelected([member]) ? each.container! : []));
    return {
      member,
      isAdvised,
      selector: isAdvised || isRenamed || isTaken ? containers.reduce<Selector>(combine, 'none') : undefined,
    };
  }

  /** A weaver's instance of an aspect class must not serve an object whose container has one of its own. */
  #isScoped({ aspect, instanceOf }: Interceptor): boolean {
    if (!instanceOf?.followContainers) return false;
    const isScoped = this.source.isScoped(aspect);
    if (isScoped || this.source.deployments.some(({ aspects }) => aspects[0]!.type === aspect.type))
      instanceOf.followContainers(isScoped ? this.source.hasRequests : undefined);
    return isScoped;
  }

  #reportGaps(transaction: WeaveTransaction): void {
    const { wrappedLate = new Set<PropertyKey>() } = (this.#target?.dispatch as ClassDispatch | undefined) ?? {};
    reportGapsOfResolved(
      this.context,
      this.deployments,
      transaction,
      (key) => wrappedLate.has(key) || this.undispatched.has(key),
    );
  }

  protected override chainsFor(shape: InstanceShape, transaction: WeaveTransaction): Chain[] | undefined {
    return this.extendsObjects || this.undispatched.size > 0 ? undefined : super.chainsFor(shape, transaction);
  }

  #extends(deployments: readonly Deployment[]): boolean {
    const introductions = deployments.flatMap((each) => each.introductions);
    return (
      answersMissing(deployments, this.context).length + introductionsFor(this.context.type, introductions).length > 0
    );
  }

  #anyMember(): string {
    return new MemberInfo(this.context, '*', 'missing').signature;
  }
}

function injectingAmong(interceptors: readonly Interceptor[], deployments: readonly Deployment[]): ResolvedAdvice[] {
  const given = deployments.flatMap(({ aspects }) => aspects.flatMap(({ advice }) => advice));
  const all = new Set([...interceptors.map(({ advice }) => advice), ...given]);
  return [...all].filter(({ declaration }) => tokensOf(declaration).length > 0);
}
