import type { Chain } from '../../advice/chain/chain.js';
import { compile } from '../../advice/chain/compile.js';
import { arrange } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import { internally, type AnyFunction } from '../../intrinsics.js';
import { selectFrom, type Deployment } from '../core/deployment.js';
import { MemberInfo } from '../core/member-info.js';
import { checkTiming, planChain } from '../core/plan-chain.js';
import { keysOf, readProperty, slotsOf } from '../core/properties.js';
import { shadowOf, type Shadow } from '../core/shadow.js';
import { classDeployments, targetFor, targetsOf, type DeploymentSource } from '../core/target.js';
import type { WeaveTransaction } from '../core/transaction.js';
import { reportGapsOfResolved } from '../diagnostics/report-gaps.js';
import { ClassDispatch, combine, type DispatchedPlan, type Selector } from './dispatch.js';
import type { InstanceShape } from './instance-shape.js';
import { InstancePlan, type PlanState, type ShapePlan } from './instances.js';
import { introductionsFor } from './introductions.js';
import { answersMissing } from './missing.js';

/** A container's deployments. Once it is unweaved, its objects are like any others. */
export interface ContainerSource extends DeploymentSource {
  readonly isOver: boolean;
}

interface ContainerState extends PlanState {
  /** The members that the class has, its own and inherited. */
  readonly members: readonly MemberInfo[];
  readonly dispatched: ReadonlyMap<PropertyKey, Selector>;
  readonly undispatched: Set<PropertyKey>;
  /** A member whose advice the class alone would not run. */
  readonly advised: MemberInfo | undefined;
  readonly extendsObjects: boolean;
  /** By slot, each with the class's chain that it was made from. */
  readonly wrappers: { readonly from: Chain; readonly wrapper: AnyFunction }[];
  readonly selected: WeakMap<Deployment, string | false>;
}

/** How one set of a container's aspects weaves the objects of one class that were resolved under the same tokens. */
export class ContainerPlan extends InstancePlan implements DispatchedPlan {
  declare state: ContainerState;
  readonly source: ContainerSource;
  readonly tokens: readonly string[];
  /** Set by the container once some of its objects may have other aspects than these. */
  isSuperseded = false;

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
      const wrapper = chain.interceptors.length > 0 ? compile(chain) : chain.body;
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
    if (this.hasForgottenAnything) return this.#anyMember();
    const onEachObject = next.extendsObjects || next.undispatched.size > 0;
    return (
      (onEachObject && next.selectedBy(deployment)) ||
      deployment.firstSelected(Array.from(this.forgotten.values(), ({ member }) => member))
    );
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

  protected override update(transaction: WeaveTransaction): void {
    const { prototype, source } = this;
    const ancestors = targetsOf(this.prototypes());
    const deployments = source.isOver ? [] : [...new Set([...source.deployments, ...classDeployments(ancestors)])];
    const members: MemberInfo[] = [];
    const dispatched = new Map<PropertyKey, Selector>();
    const required = new Map<PropertyKey, MemberInfo>();
    for (const key of this.depth > 0 ? keysOf(prototype!, true) : []) {
      const { descriptor, owner } = readProperty(prototype!, key)!;
      for (const slot of slotsOf(descriptor)) {
        const shadow = shadowOf(descriptor[slot]);
        const { declared = descriptor[slot] as AnyFunction, owner: declaring = owner } = shadow?.member ?? {};
        const member = new MemberInfo(this.context, key, slot === 'value' ? 'method' : slot, declared, declaring);
        members.push(member);
        const running = shadow?.chain?.interceptors ?? [];
        const selected = selectFrom(deployments, member, transaction);
        if (transaction.isWeaving) checkTiming({ member, interceptors: arrange([...selected, ...running]) });
        const isAdvised = selected.some(
          ({ advice, position }) =>
            !running.some((each) => each.advice === advice && each.position.rank === position.rank),
        );
        if (isAdvised) required.set(key, member);
        // The class's advice runs as it is, but must name the class that was resolved.
        else if (running.length === 0 || shadow!.member.type === member.type || source.isOver) continue;
        const containers = source.deployments.flatMap((each) => (each.firstSelected([member]) ? each.container! : []));
        dispatched.set(key, containers.reduce<Selector>(combine, dispatched.get(key) ?? 'none'));
      }
    }
    const extending = ancestors[0]?.object === prototype && ancestors[0].isWoven ? source.deployments : deployments;
    const state = { deployments, shapes: [], members, dispatched, undispatched: new Set<PropertyKey>() };
    const caches = { wrappers: [], selected: new WeakMap() };
    const [advised] = required.values();
    transaction.assign(this, 'state', { ...state, ...caches, advised, extendsObjects: this.#extends(extending) });

    if (dispatched.size > 0 || ancestors[0]?.dispatch) {
      const target = targetFor(prototype!);
      ((target.dispatch as ClassDispatch | undefined) ?? new ClassDispatch(target)).update(this.reference, transaction);
      for (const key of required.keys()) {
        if (!target.shadows.get(key)?.some(({ dispatcher }) => dispatcher)) this.state.undispatched.add(key);
      }
    }
    if (source.isOver) this.stop();
    else if (transaction.isWeaving) reportGapsOfResolved(this.context, deployments, transaction);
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
