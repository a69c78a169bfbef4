/** The one way in which aspects are put on a class, an object or a weaver, and taken off again. */

import type { Deployment } from './core/deployment.js';
import type { WeaveTarget } from './core/target.js';
import type { WeaveTransaction } from './core/transaction.js';
import { refreshFamilies, watchClass } from './refresh.js';
import { isUnaffected } from './unaffected.js';

/** A weaver: it has deployments, which apply to the targets that are enrolled in it. */
export interface SharedHost {
  deployments: readonly Deployment[];
  readonly targets: readonly WeaveTarget[];
}

export type Host = WeaveTarget | SharedHost;

export function deploy(deployment: Deployment, hosts: readonly Host[], transaction: WeaveTransaction): void {
  for (const host of hosts) {
    if (!('targets' in host)) host.followAncestors();
    transaction.assign(host, 'deployments', [...host.deployments, deployment]);
  }
  const isAffected = (target: WeaveTarget): boolean => {
    if (!isUnaffected(target, deployment)) return true;
    watchClass(target, target.allDeployments());
    return false;
  };
  const affected = (host: Host): WeaveTarget[] => ('targets' in host ? host.targets.filter(isAffected) : [host]);
  refreshFamilies(hosts.flatMap(affected), transaction);
}

export function undeploy(
  deployments: readonly Deployment[],
  hosts: readonly Host[],
  transaction: WeaveTransaction,
): void {
  for (const host of hosts) host.deployments = host.deployments.filter((each) => !deployments.includes(each));
  refreshFamilies(
    hosts.flatMap((host) => ('targets' in host ? host.targets : host)),
    transaction,
  );
}
