/** Turns a failed search into a violation, with the operations and states that a reader needs to understand it. */

import { show } from '../../history/plain-data.ts';
import type { Violation } from '../../history/verdict.ts';
import { describeCall } from '../models/call.ts';
import { statesAround } from './possible-states.ts';
import type { Failure, Findings } from './search/keys.ts';
import type { Problem } from './search/timeline.ts';
import type { LinearizabilityJudgement } from './types.ts';
import { atText, byText } from './wording.ts';

const STATES_IN_A_MESSAGE = 6;

/** One violation for each failure, and the explanation of the first. `strictOnly` holds keys that pass the ordinary rule. */
export function explain(
  problem: Problem,
  found: Findings,
  strictOnly: readonly Failure[] = [],
): LinearizabilityJudgement {
  const [failure, ...others] = found.failures as [Failure, ...Failure[]];
  const { invoke, deadline: complete } = failure.culprit;
  const { states, allStates } = statesAround(problem, failure);
  const concurrent = concurrentWith(problem, failure).map((other) => problem.calls.spanOf(other));
  const listed = states.slice(0, STATES_IN_A_MESSAGE).map((state) => show(state, 40));
  const more = allStates && listed.length === states.length ? '' : ', among others perhaps';
  return {
    verdict: 'invalid',
    violations: [
      violationOf(problem, failure, `; the state could have been ${listed.join(' or ')}${more}`),
      ...others.map((other) => violationOf(problem, other)),
      ...strictOnly.map((other) => violationOf({ ...problem, strict: true }, other)),
    ],
    explanation: {
      key: failure.key.key,
      culprit: { invoke, complete },
      concurrent,
      states,
      allStates,
      order: failure.order,
    },
    ...(found.undecided > 0 && {
      notes: [`the search gave up on ${found.undecided} of the other keys, which may be invalid too.`],
    }),
  };
}

function violationOf({ calls, strict }: Problem, { key: { key }, culprit }: Failure, detail = ''): Violation {
  const { invoke, deadline: complete } = culprit;
  const what = `${describeCall(calls.callAt(invoke))}${byText('process', calls.history[invoke]!.process)}`;
  const where = `${key === undefined ? '' : ` on key ${show(key)}`}${atText(calls.locate(complete))}`;
  const unless = strict ? ', unless an operation took effect after it had timed out' : '';
  return {
    property: strict ? 'strict-linearizability' : 'linearizability',
    kind: 'safety',
    message: `no order can place the ${what}${where}${unless}${detail}`,
    operations: [invoke, complete],
  };
}

function concurrentWith({ calls, strict }: Problem, { key, culprit }: Failure): number[] {
  return key.invokes.filter((invoke) => {
    if (invoke === culprit.invoke || invoke > culprit.deadline) return false;
    const complete = calls.completionOf(invoke);
    return complete === undefined || complete > culprit.invoke || (!strict && calls.history[complete]!.type === 'info');
  });
}
