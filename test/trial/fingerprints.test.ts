import { expect, test } from 'vitest';
import { fingerprintOf } from '../../trial/trial.ts';
import { builtIn } from '../support/failures.ts';
import { runTrial } from '../support/trials.ts';

// These move only with the engine, the nemesis or a protocol: never with the machine or the version of Node.
// The README and docs/ quote seed 8 of paxos-two-field.
test.for([
  ['paxos-two-field', '8', 554, 'f823b2237cb0f26c'],
  ['paxos-three-field', '1', 305, '2c82e0b3bd53e49d'],
  ['paxos-three-field', 'any text', 88, '06f63a4c11a3aa58'],
  ['paxos', '2', 555, '65674ae83332df26'],
  ['paxos-tuple', '3', 173, '863bdb33d0494833'],
  ['tpaxos', '4', 113, 'c741800d83379faa'],
  ['last-voting', '5', 116, '82c75d5f87809cdb'],
  ['scylla-paxos', '6', 378, '73047c38cffdcf2f'],
  ['scylla-paxos+as-specified', '7', 203, 'c130a528e131a0fc'],
])('%s, seed %s, takes the steps that it always has', ([name, seed, steps, fingerprint]) => {
  const trial = runTrial(builtIn(name), seed);
  expect([trial.steps, fingerprintOf(trial)]).toEqual([steps, fingerprint]);
});
