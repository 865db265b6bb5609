import { columns, grouped } from '../../history/words.ts';
import { commandFor } from '../../search/soak/result.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';
import { littleWorkText, percent, secondUnknownText, stopText, strategiesText } from '../soak/phrases.ts';

const WIDEST = 110;
/** The normal distribution's 97.5th percentile. */
const Z = 1.959964;

/** The protocols side by side, and how to repeat each one's first failure. */
export function compareLines(results: readonly ProtocolResult[]): string[] {
  const notes = results.flatMap((result) => {
    const note = result.reason ? `is unknown, because ${result.reason}` : result.stopped && `was ${stopText(result)}`;
    const findings = result.groups.flatMap((group) =>
      group.strategies ? [`broke ${group.property} under ${strategiesText(group)}`] : [],
    );
    const cautions = [littleWorkText(result), secondUnknownText(result)].filter((text) => text !== undefined);
    return [
      ...[...(note ? [note] : []), ...findings].map((text) => `${result.protocol} ${text}.`),
      ...cautions.map((text) => `${result.protocol}: ${text}.`),
    ];
  });
  const commands = columns(
    results.flatMap((result) =>
      result.groups.map(({ property, firstSeed }) => [`Repeat ${property}:`, commandFor(result, firstSeed)]),
    ),
    ' ',
  );
  const footer = [...notes, ...commands];
  return [...tables(results), ...(footer.length > 0 ? ['', ...footer] : [])];
}

/** Wilson's 95% interval for a share; where there was no hit, the exact one-sided 95% bound. */
export function interval(hits: number, trials: number): [low: number, high: number] {
  if (hits === 0) return [0, 1 - 0.05 ** (1 / trials)];
  const middle = hits + (Z * Z) / 2;
  const reach = Z * Math.sqrt((hits * (trials - hits)) / trials + (Z * Z) / 4);
  return [(middle - reach) / (trials + Z * Z), hits === trials ? 1 : (middle + reach) / (trials + Z * Z)];
}

/** As many protocols to a table as fit. */
function tables(results: readonly ProtocolResult[]): string[] {
  let count = results.length;
  while (count > 1 && table(results.slice(0, count)).some((line) => line.length > WIDEST)) count--;
  return [...table(results.slice(0, count)), ...(count < results.length ? ['', ...tables(results.slice(count))] : [])];
}

function table(results: readonly ProtocolResult[]): string[] {
  const row = (label: string, cell: (result: ProtocolResult) => string): string[] => [label, ...results.map(cell)];
  const properties = new Set(results.flatMap(({ groups }) => groups.map(({ property }) => property)));
  const labels = new Set(results.map(({ progressLabel }) => progressLabel));
  const broke = (property: string, { groups }: ProtocolResult): number =>
    groups.find((group) => group.property === property)?.runs ?? 0;
  return columns([
    row('', ({ protocol }) => protocol),
    row('verdict', ({ verdict }) => verdict),
    row('runs', ({ runs }) => grouped(runs)),
    row('failures (95% interval)', ({ failures, runs }) => rateText(failures, runs)),
    ...[...properties].map((property) => row(`  ${property}`, (one) => rateText(broke(property, one), one.runs))),
    row(labels.size === 1 ? [...labels][0]! : 'made progress', ({ progressed, runs }) => percent(progressed / runs)),
    row('  before the heal', ({ underFaults: work }) => (work ? percent(work.progressed / work.runs) : 'not measured')),
    row('first failing seed', firstSeedText),
  ]);
}

/** The first seed that broke the gravest property. Its story follows the table. */
function firstSeedText({ groups: [gravest, ...others] }: ProtocolResult): string {
  if (!gravest) return 'none';
  const isFirst = others.every(({ firstSeed }) => firstSeed >= gravest.firstSeed);
  return isFirst ? String(gravest.firstSeed) : `${gravest.firstSeed} (for ${gravest.property})`;
}

function rateText(hits: number, trials: number): string {
  const [low, high] = interval(hits, trials).map(percent);
  return hits === 0 ? `0 (under ${high})` : `${grouped(hits)} = ${percent(hits / trials)} (${low} to ${high})`;
}
