import { NEMESIS } from '../../history/operation.ts';
import type { Goal, History, Operation } from '../../sim/index.ts';
import { checkKafka } from '../checkers/kafka/index.ts';
import { type Entry, LogEnds, type Offsets, type Poll, raise } from '../checkers/kafka/operations.ts';
import { type Settings, workerCountOf } from '../options.ts';
import { anything, integer, listOf, mapOf, tupleOf } from '../schema.ts';
import { KeyPool } from './key-pool.ts';
import {
  anySuccess,
  type Client,
  type Exchange,
  type FinalOperations,
  type MaelstromWorkload,
  type Task,
  type Turn,
} from './workload.ts';

const CLIENT_LIFE_MS = 30_000;
const FINAL_PAUSE_MS = 200;
/** The final polls end once they have got nothing new for this long. */
const FINAL_PATIENCE_MS = 10_000;
/** A node may ask a service about each key in turn, so a poll of all keys could outlast the client's timeout. */
const KEYS_A_FINAL_POLL = 32;

export function kafka(settings: Settings): MaelstromWorkload {
  return {
    generator: (history) => generator(history, settings),
    final: pollEverything,
    goal: everyNodeServedAll,
    client,
    replies: {
      send_ok: { offset: integer },
      poll_ok: { msgs: mapOf(listOf(tupleOf(integer, anything))) },
      commit_offsets_ok: {},
      list_committed_offsets_ok: { offsets: mapOf(integer) },
    },
    outcomeOfError: ({ f, isDefinite }) => (isDefinite || f === 'assign' ? 'fail' : 'info'),
    checkers: [checkKafka],
    progress: anySuccess('acknowledged a send', 'send'),
  };
}

function generator(earlier: History, settings: Settings): (turn: Turn) => Task {
  const used = earlier.flatMap(({ f, key }) => (f === 'send' ? Number(key) : []));
  const keys = new KeyPool(settings, used);
  const ends = new LogEnds();
  // A run without a time limit is short, and would seldom get to polling a key at Maelstrom's pace.
  const assignChance = settings.timeLimitMs > 0 ? 1 / 64 : 1 / 6;
  const meanGapMs = Math.ceil(CLIENT_LIFE_MS / workerCountOf(settings));
  let linesSeen = 0;
  let replacementMs: number | undefined;
  return ({ random, history, elapsedMs }) => {
    const newClient = elapsedMs >= (replacementMs ?? Infinity);
    if (newClient || replacementMs === undefined) replacementMs = elapsedMs + random.below(2 * meanGapMs);
    if (random.chance(assignChance)) {
      while (linesSeen < history.length) ends.add(history[linesSeen++]!);
      const chosen = new Set([String(keys.pick(random)), ...(random.chance(1 / 3) ? ends.unpolled : [])]);
      return { f: 'assign', value: [...chosen], newClient };
    }
    if (random.chance(0.5)) return { f: 'poll', newClient };
    const [key, value] = keys.write(random);
    return { f: 'send', key: String(key), value, newClient };
  };
}

/** A client keeps its place in the keys that it was assigned. A poll with offsets of its own reads from those instead. */
function client(): Client {
  let places: Offsets = {};
  return function* ({ f, key, value = null }): Exchange {
    if (f === 'send') return [(yield { type: 'send', key, msg: value }).offset!, value];
    if (f === 'assign') {
      const { offsets } = yield { type: 'list_committed_offsets', keys: value };
      places = Object.fromEntries((value as string[]).map((name) => [name, places[name] ?? 0]));
      return offsets;
    }
    const from = (value as Offsets | null) ?? places;
    const reply = (yield { type: 'poll', offsets: from }).msgs as Record<string, Entry[] | null>;
    const msgs = Object.fromEntries(Object.entries(reply).filter(([, entries]) => entries?.length)) as Poll['msgs'];
    const highest = new Map<string, number>();
    for (const [name, entries] of Object.entries(msgs)) for (const [offset] of entries) raise(highest, name, offset);
    if (highest.size > 0) {
      yield { type: 'commit_offsets', offsets: Object.fromEntries(highest) };
      const next = [...highest].map(([name, offset]) => [name, Math.max(offset + 1, from[name] ?? 0)]);
      places = { ...from, ...Object.fromEntries(next) };
    }
    return { from, msgs };
  };
}

/** Polls every key from 0 to its highest known offset. */
function* pollEverything({ history }: Turn): FinalOperations {
  const ends = new LogEnds();
  for (const line of history) ends.add(line);
  const places = new Map([...ends.known.keys()].map((key) => [key, 0]));
  let newClient = true;
  let advancedMs: number | undefined;
  for (;;) {
    const round = [...places];
    let [hasAdvanced, nowMs] = [false, 0];
    do {
      const from = round.splice(0, KEYS_A_FINAL_POLL);
      const line: Operation = yield { f: 'poll', value: Object.fromEntries(from), newClient };
      const { type, value, time = 0 } = line;
      [newClient, nowMs] = [false, time];
      for (const [key, place] of type === 'ok' ? from : []) {
        for (const [offset] of (value as Poll).msgs[key] ?? []) raise(places, key, offset + 1);
        hasAdvanced ||= places.get(key)! > place;
        if (places.get(key)! > ends.known.get(key)!) places.delete(key);
      }
    } while (round.length > 0);
    if (hasAdvanced || advancedMs === undefined) advancedMs = nowMs;
    if (places.size === 0 || nowMs - advancedMs >= FINAL_PATIENCE_MS) return;
    if (!hasAdvanced) yield FINAL_PAUSE_MS;
  }
}

/**
 * The goal is met once the final polls of each node have returned every message that was acknowledged. If the logs
 * were already broken when the faults healed, that may never happen, and there is nothing to wait for.
 */
function everyNodeServedAll(nodes: readonly string[]): Goal {
  const acknowledged = new Set<string>();
  const missing = new Map<string | undefined, Set<string>>();
  const lines: Operation[] = [];
  let [isCalm, isBroken] = [false, false];
  return {
    due: nodes,
    met(line) {
      const { process, type, f, key, value, node } = line;
      lines.push(line);
      if (process === NEMESIS && f === 'calm') {
        isCalm = true;
        isBroken = checkKafka(lines).verdict === 'invalid';
        missing.clear();
      } else if (type === 'ok' && f === 'send') acknowledged.add(`${key} ${(value as Entry)[0]}`);
      else if (isCalm && f === 'poll') {
        // Only a final poll names its offsets.
        if (type === 'invoke' && value && !missing.has(node)) missing.set(node, new Set(acknowledged));
        const left = type === 'ok' ? missing.get(node) : undefined;
        for (const [name, entries] of left ? Object.entries((value as Poll).msgs) : []) {
          for (const [offset] of entries) left!.delete(`${name} ${offset}`);
        }
      }
      return isBroken || nodes.every((one) => missing.get(one)?.size === 0);
    },
  };
}
