/** Turns a failed search into a violation, with the operations and states that a reader needs to understand it. */
import { show } from '../../history/plain-data.ts';
import { describeCall } from '../models/call.ts';
import { statesAround } from './possible-states.ts';
import type { Failure } from './search/keys.ts';
import type { Problem } from './search/timeline.ts';
import type { LinearizabilityJudgement } from './types.ts';

const STATES_IN_A_MESSAGE = 6;

export function explain(problem: Problem, failure: Failure): LinearizabilityJudgement {
  const { calls, strict } = problem;
  const { key } = failure.key;
  const { invoke, deadline: complete } = failure.culprit;
  const { states, allStates } = statesAround(problem, failure);
  const concurrent = concurrentWith(problem, failure).map((other) => calls.spanOf(other));

  const what = `${describeCall(calls.callAt(invoke))} by process ${calls.history[invoke]!.process}`;
  const where = `${key === undefined ? '' : ` on key ${show(key)}`} at ${calls.locate(complete)}`;
  const unless = strict ? ', unless an operation took effect after it had timed out' : '';
  const listed = states.slice(0, STATES_IN_A_MESSAGE).map((state) => show(state, 40));
  const more = allStates && listed.length === states.length ? '' : ', among others perhaps';
  const message = `no order can place the ${what}${where}${unless}; the state could have been ${listed.join(' or ')}${more}`;
  const property = strict ? 'strict-linearizability' : 'linearizability';
  return {
    verdict: 'invalid',
    violations: [{ property, message, operations: [invoke, complete] }],
    explanation: { key, culprit: { invoke, complete }, concurrent, states, allStates, order: failure.order },
  };
}

function concurrentWith({ calls, strict }: Problem, { key, culprit }: Failure): number[] {
  return key.invokes.filter((invoke) => {
    if (invoke === culprit.invoke || invoke > culprit.deadline) return false;
    const complete = calls.completionOf(invoke);
    return complete === undefined || complete > culprit.invoke || (!strict && calls.history[complete]!.type === 'info');
  });
}
