import type { Argv, CommandModule } from 'yargs';
import { example, JSON_FLAG, valueFlag } from '../flags.ts';

const DEFAULT_TIMEOUT = '60s';
const MODEL_NAMES =
  'register, cas-register, conditional-register, kv, mutex, multi-register, consensus, voting, list-append, rw-register, set, set-full, counter, bank, queue, total-queue, unique-ids';

function builder(yargs: Argv): Argv {
  return yargs
    .usage(
      '$0 check <file>...\n\nCheck histories in NDJSON, JSON, EDN or Jepsen log lines, gzipped or not. "-" is standard input.',
    )
    .strict(false)
    .strictOptions()
    .options({
      model: valueFlag(`${MODEL_NAMES}, or the path of your own [default: inferred]`),
      'consistency-models': valueFlag(
        'For transactions, a list of: read-uncommitted, read-committed, snapshot-isolation, serializable, strict-serializable [default: strict-serializable]',
      ),
      independent: { type: 'boolean', describe: "Values are Jepsen's [key value] tuples [default: inferred]" },
      initial: valueFlag('The starting state of every key, as JSON'),
      strict: { type: 'boolean', describe: 'An operation that timed out takes effect before its timeout, or never' },
      'negative-balances': { type: 'boolean', describe: 'The accounts of a bank may be overdrawn' },
      'min-ok': valueFlag('Answer "unknown", not "valid", if fewer operations than this succeeded'),
      timeout: valueFlag(
        `How long to read and search each file before answering "unknown" [default: ${DEFAULT_TIMEOUT}]`,
      ),
      'max-memory': valueFlag(
        'The most memory for the history, and again for the search, such as 2GB [default: 512MB for the search]',
      ),
      report: valueFlag('Write the operations as a timeline to this HTML file'),
      json: JSON_FLAG,
    })
    .example(...example('Infer the model and check', 'check store/latest/history.edn'))
    .example(...example('Fail in CI if the test hardly reached its system', 'check history.edn --min-ok 100'))
    .example(...example('Registers start at 0', 'check *.log --model cas-register --initial 0'))
    .example(...example('Check transactions', 'check history.edn --consistency-models snapshot-isolation'))
    .example(...example('Also draw the operations', 'check history.edn --report history.html'))
    .example(...example('Use your own model', 'check history.ndjson --model ./queue.ts'));
}

export default {
  command: 'check',
  describe: 'Check histories from anywhere, such as Jepsen',
  builder,
  handler: async (flags) => (await import('./check.ts')).check({ ...flags, timeout: flags.timeout ?? DEFAULT_TIMEOUT }),
} satisfies CommandModule;
