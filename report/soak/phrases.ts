// The sentences that the terminal, HTML, Markdown and JUnit forms of a soak's summary share.

import { sumOf } from '../../history/lists.ts';
import { counted, grouped } from '../../history/words.ts';
import { commandFor } from '../../search/soak/result.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';
import { spansText } from '../../store/soak/spans.ts';
import type { Kept, ProtocolSummary, SoakSummary } from '../../store/soak/summary.ts';
import type { Example, Group } from '../../store/soak/tally.ts';
import { errorTexts, optionsText, outcomesText, unsettledText } from './calls.ts';
import { coverageCautions, coverageText, coverageTotals } from './coverage.ts';

const MOST_NAMES_SHOWN = 24;

const STATUS_WORDS: Readonly<Record<SoakSummary['status'], string>> = {
  running: 'Unfinished soak',
  interrupted: 'Interrupted soak',
  finished: 'Soak',
  merged: 'Merged soak',
};

/** A share to two figures. It reads 0% or 100% only where that is exact. */
export function percent(share: number): string {
  const points = share * 100;
  if (points > 99 && points < 100) return `${Math.min(Number(points.toFixed(2)), 99.99)}%`;
  const decimals = points > 0 ? Math.max(0, 1 - Math.floor(Math.log10(points))) : 0;
  return `${points.toFixed(decimals)}%`;
}

/** "45 s", "12 min 5 s", "8 h 0 min". */
export function timeText(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${seconds < 10 ? seconds.toFixed(1) : whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

export function headline({ status, plan, protocols }: SoakSummary): string {
  const sum = (field: 'runs' | 'failures' | 'seconds'): number => sumOf(protocols, (one) => one[field]);
  const shard = plan.shard ? `, shard ${plan.shard.index}/${plan.shard.count}` : '';
  const counts = `${counted(sum('failures'), 'failure')} in ${counted(sum('runs'), 'run')}`;
  return `${STATUS_WORDS[status]}${shard}: ${counts}, ${timeText(sum('seconds'))}`;
}

export function scopeText({ runs, covered, events, seconds }: ProtocolResult): string {
  return `${counted(runs, 'run')} (${spansText(covered)}), ${counted(events, 'event')} in ${timeText(seconds)}`;
}

export function stopText({ stopped, lost }: ProtocolResult): string | undefined {
  if (stopped === 'hangs') return `stopped early, after ${counted(lost, 'run')} that never returned`;
  return stopped && 'stopped at its first violation, as --fail-fast asks';
}

/** One broken property, as a summary shows it. */
export interface Finding extends Group {
  readonly isNew: boolean;
  /** "312 runs (3.1%)". */
  readonly extent: string;
  /** "Found by strategy: chase 12, classic 3", if the summary says which strategies found it. */
  readonly foundBy: string | undefined;
  /** The failing seeds to show, smallest first. */
  readonly shown: readonly FailingSeed[];
}

/** A seed's whole run, as its command gives it. */
export interface FailingSeed extends Pick<Kept, 'seed' | 'steps' | 'message' | 'command'> {
  /** The run in the soak's folder. If it was shrunk, it is another run, with its own steps and message. */
  readonly saved?: Kept;
}

function failingSeed(kept: Kept, { steps, message }: Example): FailingSeed {
  const { isShrunk = kept.steps !== steps } = kept;
  return { ...kept, ...(isShrunk && { steps, message }), saved: { ...kept, isShrunk } };
}

/** "Saved in 18 steps, shrunk from 177". */
export function savedText({ steps, saved }: FailingSeed): string {
  return `Saved in ${counted(saved?.steps ?? steps, 'step')}${saved?.isShrunk ? `, shrunk from ${grouped(steps)}` : ''}`;
}

export function findingsOf(result: ProtocolSummary): Finding[] {
  return result.groups.map((group) => {
    const { property, examples, runs } = group;
    const kept = result.kept.filter((run) => run.property === property).sort((a, b) => a.steps - b.steps);
    const saved = kept.map((run) => failingSeed(run, examples.find(({ seed }) => seed === run.seed) ?? run));
    const unsaved = examples.map((example) => ({ ...example, command: commandFor(result, example.seed) }));
    return {
      ...group,
      isNew: result.newProperties?.includes(property) ?? false,
      extent: `${counted(runs, 'run')} (${percent(runs / result.runs)})`,
      foundBy: group.strategies && `Found by strategy: ${strategiesText(group)}`,
      shown: saved.length > 0 ? saved : unsaved,
    };
  });
}

/** The strategies that broke a property, each with its number of runs, the most first. */
export function strategiesText({ strategies = {} }: Group): string {
  const most = Object.entries(strategies).sort(([, a], [, b]) => b - a);
  return listed(most.map(([name, runs]) => `${name} ${grouped(runs)}`));
}

function underFaultsText({ underFaults, progressLabel, runs: all }: ProtocolResult): string {
  if (!underFaults) return '';
  const { runs, progressed, operations } = underFaults;
  const share = percent(runs && progressed / runs) + (runs < all ? ` of the ${grouped(runs)} measured` : '');
  // Progress without operations, as in consensus, needs no count of them.
  const succeeded = operations > 0 ? `; ${counted(operations, 'operation')} succeeded` : '';
  return `${counted(progressed, 'run')} ${progressLabel} (${share})${succeeded}`;
}

/** A warning if most runs did nothing until the faults were over. */
export function littleWorkText({ underFaults, faults, progressed }: ProtocolResult): string | undefined {
  if (!underFaults || underFaults.progressed * 2 >= underFaults.runs) return undefined;
  // With no faults there is nothing to warn of, and with no progress at all the verdict says more.
  if (progressed === 0 || !Object.values(faults).some((count) => count > 0)) return undefined;
  const share = percent(1 - underFaults.progressed / underFaults.runs);
  return `${share} of runs made no progress before the heal, so little was tested under faults. Try fewer --faults, lower rates or a longer --duration`;
}

export function secondUnknownText({ secondUnknown }: ProtocolResult): string | undefined {
  if (!secondUnknown) return undefined;
  const { runs, seed, strategy, reason } = secondUnknown;
  return `For ${counted(runs, 'seed')}, the second run was unknown, so only the classic run counts (seed ${seed} with --strategy ${strategy}: ${reason})`;
}

/** What shows that the runs tested something, as labels and texts. The brief form has progress, faults and messages. */
export function evidenceOf(result: ProtocolResult, { isBrief = false } = {}): [label: string, text: string][] {
  const { runs, progressed, progressLabel, faults, messageTypes, marks, repeated } = result;
  const tallied = (counts: object): string[] =>
    Object.entries(counts).flatMap(([name, count]) => (count > 0 ? [`${name} ${grouped(count)}`] : []));
  const reached = Object.entries(marks).map(([mark, count]) => `"${mark}" in ${counted(count, 'run')}`);
  const rows: [string, string][] = [
    ['Options', isBrief ? '' : optionsText(result)],
    ['Progress', `${counted(progressed, 'run')} ${progressLabel} (${percent(runs && progressed / runs)})`],
    ['Before the heal', isBrief ? '' : underFaultsText(result)],
    ['Operations', isBrief ? '' : outcomesText(result)],
    ...errorTexts(result.thrown, 'call').map((text): [string, string] => ['Request threw', text]),
    ...errorTexts(result.exits, 'exit').map((text): [string, string] => ['Restarted after', text]),
    ['Faults', listed(tallied(faults)) || 'none'],
    ['Messages', listed(messageTypes) || 'none'],
    ['Marks', isBrief ? '' : listed(reached)],
    ['Coverage', coverageText(result)],
    ['Run twice', isBrief ? '' : counted(repeated, 'passing seed')],
  ];
  return rows.filter(([, text]) => text !== '');
}

/** What a reader should know before trusting the verdict. */
export function cautionsOf(result: ProtocolResult & Pick<ProtocolSummary, 'baselineNote'>): string[] {
  const { sometimes, marks, allowedFaults, faults, limited, firstLimited, verdict, reason } = result;
  const unreached = sometimes.filter((mark) => !Object.hasOwn(marks, mark)).map((mark) => `"${mark}"`);
  const unfired = allowedFaults.filter((fault) => !faults[fault]);
  const stop = stopText(result);
  return [
    reason && `Unknown, because ${reason}`,
    stop && `It was ${stop}`,
    verdict === 'invalid' && firstLimited && `${counted(limited, 'run')} hit a limit, first seed ${firstLimited.seed}`,
    result.baselineNote,
    unsettledText(result),
    littleWorkText(result),
    secondUnknownText(result),
    unreached.length > 0 && `Never reached: ${listed(unreached)}`,
    unfired.length > 0 && `Faults that never fired: ${listed(unfired)}`,
    ...coverageCautions(result),
  ].filter((caution) => typeof caution === 'string');
}

/** The line that `--json` prints for a protocol. */
export function resultJson(
  result: ProtocolResult,
  dir?: string,
  commandOf = (seed: number): string => commandFor(result, seed),
): object {
  const { protocol, verdict, reason, runs, failures, byProperty, failingSeeds, events, seconds, progressed } = result;
  const command = failingSeeds.length > 0 ? commandOf(failingSeeds[0]!) : undefined;
  return {
    protocol,
    verdict,
    reason,
    runs,
    failures,
    byProperty,
    firstByProperty: Object.fromEntries(
      result.groups.map(({ property, firstSeed: seed }) => [property, { seed, command: commandOf(seed) }]),
    ),
    strategiesByProperty: Object.fromEntries(
      result.groups.flatMap(({ property, strategies }) => (strategies ? [[property, strategies]] : [])),
    ),
    failingSeeds,
    events,
    seconds,
    progressed,
    underFaults: result.underFaults,
    secondUnknown: result.secondUnknown,
    options: result.spec.options,
    outcomes: result.outcomes,
    thrown: result.thrown,
    exits: result.exits,
    unsettled: result.unsettled,
    coverage: coverageTotals(result),
    command,
    dir,
  };
}

function listed(names: readonly string[]): string {
  const more = names.length - MOST_NAMES_SHOWN;
  return names.slice(0, MOST_NAMES_SHOWN).join(', ') + (more > 0 ? `, and ${more} more` : '');
}
