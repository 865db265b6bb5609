// What a summary says of the options that ran, and of what became of the clients' calls.
import { sumOf } from '../../history/lists.ts';
import { bothEnds } from '../../history/plain-data.ts';
import { counted, grouped } from '../../history/words.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';
import type { ThrownError } from '../../store/soak/tally.ts';
import { faultFlags } from '../../trial/command-line.ts';

const LONGEST_VALUE = 80;
const MOST_ERRORS_SHOWN = 8;
/** The errors that JavaScript itself throws at a mistake in the code. A `fetch` that fails is a TypeError too. */
const MISTAKE =
  /^(threw |left a rejection unhandled: )?(TypeError(?!: (fetch failed|terminated))|ReferenceError|RangeError|SyntaxError)/;

/** Every option with its value, and then the flags that pinned faults or limits. */
export function optionsText({ spec }: ProtocolResult): string {
  const options = Object.entries(spec.options).map(
    ([name, value]) =>
      `${name}=${bothEnds(typeof value === 'number' ? String(value) : JSON.stringify(value), LONGEST_VALUE)}`,
  );
  return [options.join(', '), faultFlags(spec).join(' ')].filter(Boolean).join('; ');
}

export function outcomesText({ outcomes }: ProtocolResult): string {
  if (!outcomes || Object.values(outcomes).every((count) => count === 0)) return '';
  const { ok, fail, info, open } = outcomes;
  const rest = open > 0 ? `; ${grouped(open)} still open when a run ended` : '';
  return `${grouped(ok)} ok, ${grouped(fail)} fail, ${grouped(info)} info${rest}`;
}

/** A line for each error, counted in calls or exits. Mistakes in the code come first, however rare they are. */
export function errorTexts(thrown: readonly ThrownError[] = [], unit: string): string[] {
  const isMistake = ({ error }: ThrownError): number => Number(MISTAKE.test(error));
  const sorted = thrown.toSorted((a, b) => isMistake(b) - isMistake(a));
  const rest = sorted.splice(MOST_ERRORS_SHOWN);
  const lines = sorted.map(
    ({ calls, error, place, seed }) =>
      `${counted(calls, unit)}: ${error}${place ? ` (${place})` : ''}, first at seed ${seed}`,
  );
  if (rest.length === 0) return lines;
  const others = sumOf(rest, ({ calls }) => calls);
  return [...lines, `${counted(others, unit)}: ${counted(rest.length, 'more error')}, which summary.json lists`];
}

export function unsettledText({ unsettled }: ProtocolResult): string | undefined {
  if (!unsettled) return undefined;
  const { calls, seed, node, f } = unsettled;
  return `${counted(calls, 'call')} never settled: "request" was left pending with nothing to wait for, first at seed ${seed} (${f} on ${node})`;
}
