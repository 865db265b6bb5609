/**
 * Checks a history of append-only logs, with Jepsen's names for the anomalies. Offsets may have gaps, and polls may be
 * short or late. Each message is sent to a key only once.
 */

import { type Op, operationsOf, succeeded } from '../../../checkers/jepsen/operations.ts';
import { type History, NEMESIS } from '../../../history/operation.ts';
import { canonical, show } from '../../../history/plain-data.ts';
import { type Judgement, judgementOf, unknown, type Violation } from '../../../history/verdict.ts';
import { Log, type Sighting } from './log.ts';
import { type Entry, type Offsets, type Poll, raise } from './operations.ts';

type Logs = (key: string) => Log;

/** Gives one violation for each kind of anomaly found. */
export function checkKafka(history: History): Judgement {
  const ops = operationsOf(history, 'kafka', ['send', 'poll', 'assign'], { independent: false });
  const violations = new Map<string, Violation>();
  const logs = new Map<string, Log>();
  const logOf: Logs = (key) => {
    const log =
      logs.get(key) ??
      new Log((property, lines, what) => {
        if (violations.has(property)) return;
        const operations = [...new Set(lines)].sort((a, b) => a - b);
        const kind = property === 'unseen' ? 'liveness' : property === 'lost-write' ? undefined : 'safety';
        violations.set(property, {
          property,
          ...(kind && { kind }),
          message: `on key ${show(key)}, ${what}`,
          operations,
        });
      });
    logs.set(key, log);
    return log;
  };
  for (const op of ops) if (op.f === 'send') logOf(op.key as string).sends.set(canonical(op.input), op);
  const completed = ops.filter(({ type }) => type === 'ok').sort((a, b) => a.complete - b.complete);
  const lastSends = new Map<string, Sighting>();
  for (const op of completed) {
    if (op.f === 'send') seeSend(logOf(op.key as string), op, history[op.invoke]!.process, lastSends);
    else if (op.f === 'poll') seePoll(logOf, op);
  }
  for (const poll of succeeded(completed, 'poll')) checkOrder(logOf, poll);
  checkCommits(logOf, ops, history);
  if (!history.some(({ process, f }) => process === NEMESIS && f === 'deadline')) {
    return judgementOf([...violations.values()]);
  }
  const calm = history.findLastIndex(({ process, f }) => process === NEMESIS && f === 'calm');
  const firstFinalPoll = ops.find(({ f, input, invoke }) => f === 'poll' && input !== null && invoke > calm);
  if (firstFinalPoll) for (const log of logs.values()) checkAllPolled(log, firstFinalPoll.invoke);
  else if (violations.size === 0) return unknown('no client polled after the faults had healed');
  return judgementOf([...violations.values()]);
}

function seeSend(log: Log, op: Op, process: unknown, lastSends: Map<string, Sighting>): void {
  const sent = log.see(op.output as Entry, op.complete);
  const sender = `${process} ${op.key}`;
  const last = lastSends.get(sender);
  lastSends.set(sender, sent);
  if (!last || last.offset < sent.offset) return;
  const what = `process ${process}'s send got offset ${sent.offset}, after its earlier one had got offset ${last.offset}`;
  log.report('nonmonotonic-send', [last.line, sent.line], what);
}

function seePoll(logOf: Logs, { output, complete }: Op): void {
  for (const [key, entries] of Object.entries((output as Poll).msgs)) {
    const log = logOf(key);
    for (const entry of entries) {
      const seen = log.see(entry, complete);
      const text = canonical(seen.message);
      const send = log.sends.get(text);
      log.polled.add(text);
      if (seen.offset > (log.highestPolled?.offset ?? -Infinity)) log.highestPolled = seen;
      if (!send || send.invoke > complete) {
        log.report('garbage-read', [complete], `a poll returned ${describe(seen)}, which nobody had sent`);
      } else if (send.type === 'fail') {
        log.report('G1a', [send.complete, complete], `a poll returned ${describe(seen)}, although its send failed`);
      }
    }
  }
}

/** A poll must go on from the offset that it was given, and leave nothing out. */
function checkOrder(logOf: Logs, { output, complete }: Op): void {
  const { from, msgs } = output as Poll;
  for (const [key, entries] of Object.entries(msgs)) {
    const log = logOf(key);
    for (const [at, [offset]] of entries.entries()) {
      const before = entries[at - 1]?.[0];
      if (before === undefined && !Object.hasOwn(from, key)) continue;
      const next = before === undefined ? from[key]! : before + 1;
      const skipped = offset > next && log.firstWithin(next, offset);
      if (offset >= next && !skipped) continue;
      const [prefix, what] =
        before === undefined
          ? ['', `a poll from offset ${next} began at offset ${offset}`]
          : ['int-', `a poll went from offset ${before} to offset ${offset}`];
      if (skipped)
        log.report(`${prefix}poll-skip`, [skipped.line, complete], `${what}, and skipped ${describe(skipped)}`);
      else log.report(`${prefix}nonmonotonic-poll`, [complete], what);
    }
  }
}

/** A committed offset may be stale. But a client that starts from it must not miss a message that none has committed. */
function checkCommits(logOf: Logs, ops: readonly Op[], history: History): void {
  const committed = new Map<string, number>();
  const assigned = new Map<unknown, readonly string[]>();
  let next = 0;
  for (const assign of succeeded(ops, 'assign').sort((a, b) => a.complete - b.complete)) {
    for (; next < ops.length && ops[next]!.invoke < assign.complete; next++) {
      const { f, type, input, output, invoke } = ops[next]!;
      const { process } = history[invoke]!;
      if (f === 'assign' && type === 'ok') assigned.set(process, input as string[]);
      if (f !== 'poll') continue;
      if (type === 'ok') {
        for (const [key, entries] of Object.entries((output as Poll).msgs)) {
          for (const [offset] of entries) raise(committed, key, offset);
        }
      } else {
        // A poll that did not succeed may have committed any offset of its keys.
        const keys = input === null ? (assigned.get(process) ?? []) : Object.keys(input as Offsets);
        for (const key of keys) raise(committed, key, Infinity);
      }
    }
    for (const [key, offset] of Object.entries(assign.output as Offsets)) {
      const missed = logOf(key).firstWithin((committed.get(key) ?? -Infinity) + 1, offset);
      if (!missed) continue;
      const what = `the committed offset was listed as ${offset}, but no client had committed ${describe(missed)}`;
      logOf(key).report('uncommitted-offset', [missed.line, assign.complete], what);
    }
  }
}

function checkAllPolled(log: Log, finalPollsFrom: number): void {
  for (const [text, { type, output, complete }] of log.sends) {
    if (type !== 'ok' || complete > finalPollsFrom || log.polled.has(text)) continue;
    const [offset, message] = output as Entry;
    const later = log.highestPolled;
    const what = `${describe({ offset, message })} was acknowledged, but no poll ever returned it`;
    if (later && later.offset > offset) {
      log.report('lost-write', [complete, later.line], `${what}, although one reached offset ${later.offset}`);
    } else log.report('unseen', [complete], `${what}, not even after all faults had healed`);
  }
}

function describe({ offset, message }: Omit<Sighting, 'line'>): string {
  return `the message ${show(message)} at offset ${offset}`;
}
