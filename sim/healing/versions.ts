/** The healed phase has grown since Squall 0.1. Its schedules say `version: 1`, and get the phase that they were made with. */
export interface HealingRules {
  /** Events wait for those that must legally precede them. */
  readonly keepsOrder: boolean;
  /** A cluster that misses its deadline is watched for longer before it is blamed. */
  readonly hasGracePeriod: boolean;
  /** The cluster runs on although its workload has no goal. */
  readonly runsWithoutGoal: boolean;
  /** Where no message may be lost, those under way still arrive after the goal is met. */
  readonly deliversTheRest: boolean;
}

const CURRENT: HealingRules = { keepsOrder: true, hasGracePeriod: true, runsWithoutGoal: true, deliversTheRest: true };
const VERSION_1: HealingRules = {
  keepsOrder: false,
  hasGracePeriod: false,
  runsWithoutGoal: false,
  deliversTheRest: false,
};

export function healingRules(version: 1 | undefined): HealingRules {
  return version === 1 ? VERSION_1 : CURRENT;
}
