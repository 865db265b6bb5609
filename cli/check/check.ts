/** What `squall check` does. A file that cannot be read is reported, and the rest are still checked. */
import { type CheckedFile, type CheckOptions, checkFile } from '../../checkers/check-file.ts';
import { strongestOf } from '../../checkers/transactions/consistency-models.ts';
import { InputError } from '../../history/input-error.ts';
import { parseJson } from '../../history/read/index.ts';
import { nameOf } from '../../history/read/source.ts';
import { checkJson, checkText } from '../../report/check/text.ts';
import { checkOutputPath, writeOutput } from '../../store/output-file.ts';
import { durationOf, type Flags, megabytesOf, numberOf, textOf } from '../flags.ts';
import { EXIT_STATUS, print, printJson, warn } from '../output.ts';
import { loadChecker } from './load-checker.ts';

/** With several files, the first of these that applies is the exit status. */
const WORST_FIRST = ['badInput', 'invalid', 'unknown', 'valid'] as const;

export async function check(flags: Flags): Promise<void> {
  // The files are not declared as a positional, because yargs would drop a "-" from one.
  const files = (flags._ as unknown[]).slice(1).map(String);
  if (files.length === 0) throw new InputError('Name a history file, or - for standard input. See --help.');
  const model = textOf(flags, 'model');
  const options = readCheckOptions(flags);
  const report = textOf(flags, 'report');
  // This refuses an unknown model before any file is read.
  strongestOf(options.consistencyModels);
  const checker = model === undefined ? undefined : await loadChecker(model);
  if (report !== undefined) await checkReportPath(report, files);
  const outcomes = new Set<(typeof WORST_FIRST)[number]>();
  let toDraw: CheckedFile | undefined;
  for (const file of files) {
    try {
      const checked = await checkFile(file, { ...options, checker });
      if (flags.json) printJson(checkJson(checked));
      else print(checkText(checked));
      for (const warning of checked.warnings) warn(`note: ${nameOf(checked.file)}: ${warning}`);
      outcomes.add(checked.judgement.verdict);
      if (report !== undefined) toDraw = checked;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`squall: ${error.message}`);
      if (flags.json) printJson({ file, verdict: 'unknown', violations: [], error: error.message });
      outcomes.add('badInput');
    }
  }
  if (toDraw) {
    const { checkPage } = await import('../../report/check/page.ts');
    writeOutput('--report', report!, checkPage(toDraw));
    (flags.json ? warn : print)(`Wrote ${report}`);
  }
  process.exitCode = EXIT_STATUS[WORST_FIRST.find((outcome) => outcomes.has(outcome))!];
}

function readCheckOptions(flags: Flags): CheckOptions {
  const initial = textOf(flags, 'initial');
  const maxMegabytes = megabytesOf(flags, 'max-memory');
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
    timeoutMs: durationOf(flags, 'timeout'),
    maxMegabytes,
    initial: initial === undefined ? undefined : parseInitial(initial),
  };
}

/** The names may be split by commas or spaces, or given in several flags. */
function consistencyModelsOf(flags: Flags): CheckOptions['consistencyModels'] {
  const given = flags['consistency-models'];
  if (given === undefined) return undefined;
  return (String(given)
    .toLowerCase()
    .match(/[^\s,:]+/g) ?? []) as CheckOptions['consistencyModels'];
}

function parseInitial(json: string): unknown {
  try {
    return parseJson(json);
  } catch {
    // A shell strips the quotes from "" and "unlocked".
    if (/^(?!(nil|null|none|true|false)$)[a-z]*$/i.test(json)) return json;
    throw new InputError(`--initial needs JSON, such as 0, null or '"text"', not ${json}.`);
  }
}

async function checkReportPath(path: string, files: readonly string[]): Promise<void> {
  const { HTML_FORMAT } = await import('../../report/page/html/page.ts');
  if (path === '-') throw new InputError('--report needs a file, since the verdict goes to standard output.');
  checkOutputPath('--report', path, HTML_FORMAT);
  if (files.length > 1)
    throw new InputError(`--report draws one history, not ${files.length}. Check them one at a time.`);
}
