// SQUALL_CASES=1000000 runs that many histories in all, and SQUALL_SEED picks others.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { judge } from '../../../checkers/linearizability/judge.ts';
import { TUNING } from '../../../checkers/linearizability/search/search.ts';
import { canonical } from '../../../history/plain-data.ts';
import { everyOrder, faultIn, firstFailure, operationsOf } from './brute-force.ts';
import { histories, play, WORKLOADS } from './histories.ts';

const numRuns = Math.ceil(Number(process.env.SQUALL_CASES ?? 4000) / Object.keys(WORKLOADS).length);
const seed = Number(process.env.SQUALL_SEED ?? 1);

// The second gets stuck and rewinds at once; the third never drops a configuration.
const TUNINGS = [TUNING, { width: 1, deadlinesPerCheckpoint: 1, firstAllowance: 1 }, { ...TUNING, width: Infinity }];

function truthOf(history, model, strict) {
  const operations = operationsOf(history, strict);
  const property = strict ? 'strict-linearizability' : 'linearizability';
  return { operations, property, failure: firstFailure(operations, model) };
}

/** The states after orders that leave out the culprit, and that hold all that ended before it began. */
function statesAround(culprit, operations, model) {
  const states = new Set();
  const others = operations.filter(({ invoke }) => invoke !== culprit.invoke && invoke < culprit.complete);
  everyOrder(others, model, (state, due) => {
    if (!due || due.end > culprit.invoke) states.add(canonical(state));
  });
  return states;
}

// Node's assertions, because a million cases would spend minutes in `expect`.
function compare(judgement, truth, model) {
  const { operations, property, failure } = truth;
  assert.equal(judgement.verdict, failure === Infinity ? 'valid' : 'invalid');
  const { order } = judgement.explanation ?? judgement;
  assert.equal(faultIn(order, operations, model, failure), undefined);
  if (failure === Infinity) return;
  const { culprit, states, allStates } = judgement.explanation;
  assert.equal(judgement.violations[0].property, property);
  assert.equal(culprit.complete, failure);
  truth.states ??= statesAround(culprit, operations, model);
  assert(
    states.every((state) => truth.states.has(canonical(state))),
    'a listed state is impossible',
  );
  assert(states.length >= (allStates ? truth.states.size : 1), 'a possible state is not listed');
}

describe('the verdict, culprit, order and states agree with brute force', () => {
  test.for(Object.entries(WORKLOADS))('%s', { timeout: 60_000 + 100 * numRuns }, ([name, workload]) => {
    const { model } = workload;
    const seen = { valid: 0, linearizability: 0, 'strict-linearizability': 0 };
    // Brute force cannot follow as many operations where each order gives a state of its own.
    const mostMoves = /unique appends|queue/.test(name) ? 24 : /^(kv|multi)/.test(name) ? 30 : 48;
    const agrees = (history) => {
      const ordinary = truthOf(history, model, false);
      const strictest = ordinary.failure === Infinity ? truthOf(history, model, true) : ordinary;
      seen[strictest.failure === Infinity ? 'valid' : strictest.property]++;
      for (const tuning of TUNINGS) {
        compare(judge(history, { model }, String, tuning), ordinary, model);
        compare(judge(history, { model, strict: true }, String, tuning), strictest, model);
      }
    };
    fc.assert(fc.property(histories(workload, mostMoves), agrees), { numRuns, seed });
    expect(Math.min(seen.valid, seen.linearizability)).toBeGreaterThan(numRuns / 100);
    if (process.env.SQUALL_CASES) console.log(name, seen);
  });
});

// A pruning that goes too far seldom shows in a history short enough for brute force, but soon does in a long one.
describe('a longer history from a correct store is valid, by an order that works', () => {
  const workloads = Object.entries(WORKLOADS).filter(([name]) => !['queue', 'kv', 'kv of mixed values'].includes(name));
  const moves = fc.array(fc.nat(2 ** 30), { minLength: 300, maxLength: 300 });
  const scripts = fc.noBias(
    fc.record({ clients: fc.integer({ min: 3, max: 6 }), losses: fc.constantFrom(0, 0, 1), moves }),
  );

  test.for(workloads)('%s', { timeout: 60_000 + 100 * numRuns }, ([, workload]) => {
    const { model } = workload;
    const isValid = (script) => {
      const history = play(workload, { ...script, lies: 0 });
      const truth = { operations: operationsOf(history, false), failure: Infinity };
      for (const tuning of TUNINGS.slice(0, 2)) compare(judge(history, { model }, String, tuning), truth, model);
    };
    fc.assert(fc.property(scripts, isValid), { numRuns: Math.ceil(numRuns / 10), seed });
  });
});
