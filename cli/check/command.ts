import type { Arguments, Argv, CommandModule } from 'yargs';
import { InputError } from '../../history/input-error.ts';
import { nameOf } from '../../history/read/source.ts';
import { parseDurationMs } from '../duration.ts';
import { example, type Flags, JSON_FLAG, megabytesOf, numberOf, textOf, valueFlag } from '../flags.ts';
import { EXIT_STATUS, print, printJson, warn } from '../output.ts';
import type { CheckRequest } from './check-files.ts';

/** With several files, the first of these that applies is the exit status. */
const WORST_FIRST = ['badInput', 'invalid', 'unknown', 'valid'] as const;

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

async function handler(flags: Arguments): Promise<void> {
  // The files are not declared as a positional, because yargs would drop a "-" from one.
  const files = flags._.slice(1).map(String);
  if (files.length === 0) throw new InputError('Name a history file, or - for standard input. See --help.');
  const options = await optionsOf(flags);
  const [{ checkFiles }, { checkJson, checkText }] = await Promise.all([
    import('./check-files.ts'),
    import('../../report/check/text.ts'),
  ]);
  const outcomes = new Set<(typeof WORST_FIRST)[number]>();
  await checkFiles({
    ...options,
    files,
    report: textOf(flags, 'report'),
    onChecked(checked) {
      if (flags.json) printJson(checkJson(checked));
      else print(checkText(checked));
      for (const warning of checked.warnings) warn(`note: ${nameOf(checked.file)}: ${warning}`);
      outcomes.add(checked.judgement.verdict);
    },
    onBadInput(file, error) {
      warn(`squall: ${error.message}`);
      if (flags.json) printJson({ file, verdict: 'unknown', violations: [], error: error.message });
      outcomes.add('badInput');
    },
    onWritten: (path) => (flags.json ? warn : print)(`Wrote ${path}`),
  });
  process.exitCode = EXIT_STATUS[WORST_FIRST.find((outcome) => outcomes.has(outcome))!];
}

async function optionsOf(flags: Flags): Promise<Partial<CheckRequest>> {
  const [model, initial, maxMegabytes] = [
    textOf(flags, 'model'),
    textOf(flags, 'initial'),
    megabytesOf(flags, 'max-memory'),
  ];
  const minOk = numberOf(flags, 'min-ok');
  if (minOk !== undefined && (!Number.isInteger(minOk) || minOk < 0)) {
    throw new InputError(`--min-ok takes a whole number, 0 or more, not ${minOk}.`);
  }
  return {
    minOk,
    independent: flags.independent as boolean | undefined,
    strict: flags.strict === true,
    consistencyModels: consistencyModelsOf(flags),
    negativeBalances: flags['negative-balances'] === true,
    timeoutMs: parseDurationMs(textOf(flags, 'timeout') ?? DEFAULT_TIMEOUT, '--timeout'),
    maxMegabytes,
    initial: initial === undefined ? undefined : await initialOf(initial),
    model,
  };
}

/** The names may be split by commas or spaces, or given in several flags. The library refuses unknown ones. */
function consistencyModelsOf(flags: Flags): CheckRequest['consistencyModels'] {
  const given = flags['consistency-models'];
  if (given === undefined) return undefined;
  return (String(given)
    .toLowerCase()
    .match(/[^\s,:]+/g) ?? []) as CheckRequest['consistencyModels'];
}

async function initialOf(json: string): Promise<unknown> {
  const { parseJson } = await import('../../history/read/index.ts');
  try {
    return parseJson(json);
  } catch {
    // A shell strips the quotes from "" and "unlocked".
    if (/^(?!(nil|null|none|true|false)$)[a-z]*$/i.test(json)) return json;
    throw new InputError(`--initial needs JSON, such as 0, null or '"text"', not ${json}.`);
  }
}

export default {
  command: 'check',
  describe: 'Check histories from anywhere, such as Jepsen',
  builder,
  handler,
} satisfies CommandModule;
