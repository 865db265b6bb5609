// Exhaustive searches of the thesis's Paxos and two flaws, with the result that each must give and the time allowed.

import { explore } from '../../dist/search/explore/explore.js';
import { createExperiment } from '../../dist/trial/experiment.js';
import { builtInProtocol } from '../../dist/trial/load/load-protocol.js';

const ROWS = [
  ['paxos-two-field', 2, 'valid', 10],
  ['paxos-two-field', 3, 'agreement', 30],
  ['paxos-three-field', 3, 'valid', 60],
  ['paxos-three-field+value-learner', 3, 'valid', 60],
  ['paxos+vote-without-promise', 3, 'agreement', 60],
  ['tpaxos+reissue', 3, 'agreement', 60],
  ['paxos-three-field+value-learner', 4, 'agreement', 600],
  ['paxos-three-field', 4, 'valid', 600],
];

for (const [name, ballots, wanted, allowedSeconds] of ROWS) {
  const before = process.cpuUsage();
  const { verdict, violations, complete, states, steps } = await explore(createExperiment(builtInProtocol(name)), {
    ballots,
  });
  const { user, system } = process.cpuUsage(before);
  const seconds = (user + system) / 1e6;
  const found = violations[0]?.property ?? verdict;
  const isMet = found === wanted && complete && seconds <= allowedSeconds;
  if (!isMet) process.exitCode = 1;
  console.log(
    `${name}, ${ballots} ballots: ${steps === undefined ? found : `${found} broken in ${steps} steps`}, ${states} states,`,
    `${seconds.toFixed(1)} s of CPU (${allowedSeconds} allowed)${isMet ? '' : ' MISSED'}`,
  );
}
console.log(`Peak memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`);
