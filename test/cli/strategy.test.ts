import { expect, test } from 'vitest';
import { runSeed } from '../../trial/seed.ts';
import { workspace } from '../search/soak/support.ts';
import { builtIn } from '../support/failures.ts';

const paxos = builtIn('paxos');
const seed = Array.from({ length: 40 }, (_, at) => `${at}`).find((one) => runSeed(paxos, one)[1]?.verdict === 'valid');
const [, also] = runSeed(paxos, seed);
const { strategy } = also.mix;

test.concurrent('a passing seed names the strategy of each of its runs', async (context) => {
  const { stdout } = await workspace(context).squall(['run', 'paxos', '--seed', seed]);
  expect(stdout).toContain(`Strategy: classic. The seed also made a run with --strategy ${strategy}, which passed.`);
});

test.concurrent('--strategy makes that run alone, and the printed command keeps it', async (context) => {
  const { squall } = workspace(context);
  const { stdout } = await squall(['run', 'paxos', '--seed', seed, '--strategy', strategy]);
  expect(stdout).toContain(`Strategy: ${strategy}.\n`);
  const repeated = await squall([.../^Repeat it: .* (run .*)$/m.exec(stdout)[1].split(' '), '--json']);
  expect(repeated.json()).toMatchObject([{ strategy, steps: also.steps }]);
});
