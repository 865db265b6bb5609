// What a user's own protocol pays for its guards in a soak, and what the library's `run` costs beside a seed of
// `testProtocol`. The two sides of each ratio take turns in this process, and are timed by its processor time.
import { fileURLToPath } from 'node:url';
import { loadProtocol, run, testProtocol } from '../../dist/index.js';
import { runRange } from '../../dist/search/soak/run-range.js';
import { Experiment } from '../../dist/search/trial/experiment.js';
import { builtInProtocol } from '../../dist/search/trial/load/load-protocol.js';

const ROUNDS = Number(process.argv[2] ?? 10);
const STEPS_A_ROUND = 200_000;
const TEST_SEEDS = 300;
const REGISTER = fileURLToPath(new URL('../../docs/examples/register/register.ts', import.meta.url));

/** The processor seconds that each side took, after a round to warm up. */
function secondsInTurns(sides) {
  const seconds = sides.map(() => 0);
  for (let round = 0; round <= ROUNDS; round++) {
    sides.forEach((side, at) => {
      const before = process.cpuUsage();
      side(round);
      const { user, system } = process.cpuUsage(before);
      if (round > 0) seconds[at] += (user + system) / 1e6;
    });
  }
  return seconds;
}

/** Each round goes on with one soak, with its samples and repeats. */
function soakOf(protocol) {
  const experiment = new Experiment(protocol);
  const heartbeat = new Int32Array(16);
  const soak = { steps: 0, next: 0 };
  soak.round = (round) => {
    let steps = 0;
    while (steps < STEPS_A_ROUND) {
      const { to, tally } = runRange(experiment, { origin: 0, from: soak.next, to: soak.next + 50 }, heartbeat);
      soak.next = to;
      steps += tally.events;
    }
    if (round > 0) soak.steps += steps;
  };
  return soak;
}

const verdict = (isMet) => (isMet ? 'met' : 'MISSED');

for (const name of ['raft', 'paxos-three-field', 'scylla-paxos']) {
  // A copy is not in the catalogue, so it is guarded as a user's module is.
  const soaks = [builtInProtocol(name), { ...builtInProtocol(name) }].map(soakOf);
  const [plain, guarded] = secondsInTurns(soaks.map(({ round }) => round)).map((time, at) => soaks[at].steps / time);
  console.log(
    `${name}: ${Math.round(plain)} steps a CPU second built in, and ${Math.round(guarded)} as a user's: ` +
      `${(guarded / plain).toFixed(2)} of the speed, target 0.5: ${verdict(guarded >= plain / 2)}`,
  );
}

for (const protocol of [await loadProtocol(REGISTER), builtInProtocol('paxos')]) {
  const [tested, ran] = secondsInTurns([
    (round) => testProtocol(protocol, { fromSeed: round * TEST_SEEDS }),
    (round) => {
      for (let seed = 0; seed < TEST_SEEDS; seed++) run(protocol, { seed: round * TEST_SEEDS + seed });
    },
  ]).map((time) => (1e6 * time) / (ROUNDS * TEST_SEEDS));
  console.log(
    `${protocol.name}: ${Math.round(tested)} µs a seed of testProtocol, and ${Math.round(ran)} µs a call of run: ` +
      `${(ran / tested).toFixed(1)} times, target 3: ${verdict(ran <= 3 * tested)}`,
  );
}
