// Counts what became of the clients' calls. As in tally.ts, a sum is the same in any order and grouping.
import type { History } from '../../history/operation.ts';
import { bothEnds } from '../../history/plain-data.ts';
import type { Outcomes, Tally, ThrownError, Unsettled } from '../../store/soak/tally.ts';
import type { Trial } from '../../trial/trial.ts';

const LONGEST_ERROR = 200;
/** A program can invent messages as it runs, so each place keeps only this many apart. */
const MOST_ERRORS_A_PLACE = 12;
const OTHER_ERRORS = 'other errors';

type CallCounts = Pick<Tally, 'outcomes' | 'thrown' | 'exits' | 'unsettled'>;

/** Adds the calls of one run to `tally`. */
export function countCalls(tally: CallCounts, seed: number, { history, hostedCalls }: Trial): void {
  tally.outcomes ??= { ok: 0, fail: 0, info: 0, open: 0 };
  countOutcomes(tally.outcomes, history);
  if (!hostedCalls) return;
  const { thrown, exits, unsettled } = hostedCalls;
  const once = (error: string, place?: string): ThrownError => ({
    calls: 1,
    seed,
    error: bothEnds(error.trim().replace(/\s+/g, ' '), LONGEST_ERROR),
    ...(place && { place }),
  });
  if (thrown.length > 0)
    tally.thrown = addThrown(
      tally.thrown,
      thrown.map(({ error, place }) => once(error, place)),
    );
  if (exits.length > 0)
    tally.exits = addThrown(
      tally.exits,
      exits.map(({ words, place }) => once(words, place)),
    );
  if (unsettled[0]) tally.unsettled = addUnsettled(tally.unsettled, { calls: unsettled.length, seed, ...unsettled[0] });
}

export function addCallCounts(a: CallCounts, b: CallCounts): CallCounts {
  return {
    outcomes: addOutcomes(a.outcomes, b.outcomes),
    thrown: addThrown(a.thrown, b.thrown),
    exits: addThrown(a.exits, b.exits),
    unsettled: addUnsettled(a.unsettled, b.unsettled),
  };
}

function countOutcomes(outcomes: Outcomes, history: History): void {
  for (const { type, process } of history) {
    // A line of a node or of the nemesis is a fact.
    if (typeof process !== 'number') continue;
    outcomes.open += type === 'invoke' ? 1 : -1;
    if (type === 'ok') outcomes.ok++;
    else if (type === 'fail') outcomes.fail++;
    else if (type === 'info') outcomes.info++;
  }
}

function addOutcomes(a: Outcomes | undefined, b: Outcomes | undefined): Outcomes | undefined {
  if (!a || !b) return a ?? b;
  return { ok: a.ok + b.ok, fail: a.fail + b.fail, info: a.info + b.info, open: a.open + b.open };
}

function addThrown(a: ThrownError[] | undefined, b: ThrownError[] | undefined): ThrownError[] | undefined {
  return (a ?? b) && joinThrown([...(a ?? []), ...(b ?? [])]);
}

function addUnsettled(a: Unsettled | undefined, b: Unsettled | undefined): Unsettled | undefined {
  if (!a || !b) return a ?? b;
  return { ...(a.seed <= b.seed ? a : b), calls: a.calls + b.calls };
}

/** Errors from one place are the same if they differ only in words with digits, such as ids, ports and times. */
function joinThrown(errors: readonly ThrownError[]): ThrownError[] {
  const keyOf = ({ error, place = '' }: ThrownError): string =>
    `${place}\n${error.replace(/[\w-]+/g, (word) => (/\d/.test(word) ? '0' : word))}`;
  const joined = new Map<string, ThrownError>();
  const kept = new Map<string | undefined, number>();
  const keyed = errors.map((one) => ({ one, key: keyOf(one) }));
  for (const { one, key } of keyed.sort((a, b) => (a.key === b.key ? 0 : a.key < b.key ? -1 : 1))) {
    const isNew = !joined.has(key) && one.error !== OTHER_ERRORS;
    if (isNew) kept.set(one.place, (kept.get(one.place) ?? 0) + 1);
    const added = isNew && kept.get(one.place)! > MOST_ERRORS_A_PLACE ? { ...one, error: OTHER_ERRORS } : one;
    const at = added === one ? key : keyOf(added);
    const known = joined.get(at);
    joined.set(at, known ? { ...(isEarlier(known, added) ? known : added), calls: known.calls + added.calls } : added);
  }
  return [...joined].sort(([x, a], [y, b]) => b.calls - a.calls || (x < y ? -1 : 1)).map(([, one]) => one);
}

function isEarlier(a: ThrownError, b: ThrownError): boolean {
  return a.seed === b.seed ? a.error <= b.error : a.seed < b.seed;
}
