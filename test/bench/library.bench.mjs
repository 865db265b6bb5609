// What the library's `run` costs beside a seed of `testProtocol`. The two take turns, timed by processor time.
import { fileURLToPath } from 'node:url';
import { loadProtocol, run, testProtocol } from '../../dist/index.js';
import { builtInProtocol } from '../../dist/trial/load/load-protocol.js';

const ROUNDS = Number(process.argv[2] ?? 3);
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

for (const protocol of [await loadProtocol(REGISTER), builtInProtocol('paxos')]) {
  const [tested, ran] = secondsInTurns([
    (round) => testProtocol(protocol, { fromSeed: round * TEST_SEEDS }),
    (round) => {
      for (let seed = 0; seed < TEST_SEEDS; seed++) run(protocol, { seed: round * TEST_SEEDS + seed });
    },
  ]).map((time) => (1e6 * time) / (ROUNDS * TEST_SEEDS));
  const measured = `${Math.round(ran)} µs a call of run, and ${Math.round(tested)} µs a seed of testProtocol`;
  console.log(`${protocol.name}: ${measured}, a ratio of ${(ran / tested).toFixed(1)}`);
}
