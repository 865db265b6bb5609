import { type Condition, meets } from '../../checkers/models/conditional-register.ts';
import type { Context, Outcome, Request } from '../../sim/index.ts';
import { retryLater } from '../backoff.ts';
import { majorityOf } from '../family/members.ts';
import { nextBallot } from '../family/vote.ts';
import type { Data, Refusal, Report, Row, ScyllaMessage, ToCoordinator } from './messages.ts';
import type { RoundOutcome, Rules } from './rules.ts';

const MOST_TIMEOUTS = 4;

/** Rows by key, and the last ballot that this node began. */
export type ScyllaContext = Context<ScyllaMessage, Record<string, Row | number>>;

/** One attempt at the first request in a key's queue. */
type Round =
  | { readonly phase: 'prepare'; readonly ballot: number; reports: Report[]; refusals: Refusal[] }
  | {
      readonly phase: 'propose';
      readonly ballot: number;
      ending: RoundOutcome;
      accepts: string[];
      refusals: Refusal[];
    };

/** A node's part for one key. It works on one request at a time, and its timer is named after the key. */
export interface Register {
  row: Row;
  queue: Request[];
  round: Round | null;
  /** How many timeouts the first request in the queue has had. */
  timeouts: number;
  /** The highest ballot that it has begun, or been refused for. */
  highest: number;
}

export class Coordinator {
  private readonly rules: Rules;
  private readonly replicas: number;

  constructor(rules: Rules, replicas: number) {
    this.rules = rules;
    this.replicas = replicas;
  }

  request(register: Register, key: string, request: Request, context: ScyllaContext): void {
    if (register.queue.push(request) === 1) this.prepare(register, key, context);
  }

  timeout(register: Register, key: string, context: ScyllaContext): void {
    if (ownWriteIsOut(register)) this.finish(register, key, context, 'info', undefined, 'timed out');
    else if (++register.timeouts < MOST_TIMEOUTS) this.prepare(register, key, context);
    else this.finish(register, key, context, 'fail', undefined, 'timed out before proposing');
  }

  message(register: Register, message: ToCoordinator, from: string, context: ScyllaContext): void {
    const { round } = register;
    const { key } = message;
    if (round?.ballot !== message.ballot) return;
    if (message.type === 'promise' && round.phase === 'prepare') {
      if (round.reports.some((report) => report.from === from)) return;
      const { promised, accepted, committed, data } = message.row;
      const promises = round.reports.push({ from, promised, accepted, committed, data });
      if (promises === majorityOf(this.replicas)) this.prepared(register, key, round.ballot, round.reports, context);
    } else if (message.type === 'accept' && round.phase === 'propose') {
      if (round.accepts.includes(from) || round.accepts.push(from) < majorityOf(this.replicas)) return;
      context.broadcast('nodes', { type: 'commit', key, ballot: round.ballot, update: round.ending.update });
      if (round.ending.answer) this.finish(register, key, context, 'ok', round.ending.answer.value);
      else this.prepare(register, key, context);
    } else if (message.type === 'refuse' && message.of === round.phase) {
      register.highest = Math.max(register.highest, message.promised);
      if (round.refusals.some((refusal) => refusal.from === from)) return;
      round.refusals.push({ from, neverAccepted: message.neverAccepted });
      this.refused(register, key, round.refusals, context);
    }
  }

  /** Each node owns its own ballots, and the disk keeps it from using one twice. */
  private prepare(register: Register, key: string, context: ScyllaContext): void {
    const floor = Math.max(register.highest, register.row.promised);
    const ballot = nextBallot(floor, context.index, this.replicas);
    register.highest = ballot;
    register.round = { phase: 'prepare', ballot, reports: [], refusals: [] };
    context.write(`ballot of ${key}`, ballot);
    context.sync();
    context.broadcast('nodes', { type: 'prepare', key, ballot });
    retryLater(context, register.timeouts, key);
  }

  private prepared(register: Register, key: string, ballot: number, reports: Report[], context: ScyllaContext): void {
    const { rules } = this;
    const request = register.queue[0]!;
    const { accepted } = highest(reports, (report) => report.accepted.ballot);
    const { committed } = highest(reports, (report) => report.committed.ballot);
    const unfinished = rules.unfinished(accepted, committed);
    if (unfinished) {
      context.sometimes('finished an earlier proposal');
      this.propose(register, key, unfinished.update, rules.recovery(unfinished, request, ballot), context);
      return;
    }
    const behind = rules.behind(reports, committed);
    if (behind.length > 0) {
      context.sometimes('repaired a replica');
      for (const { from } of behind) context.send(from, { type: 'commit', key, ...committed });
      this.prepare(register, key, context);
      return;
    }
    const { data } = highest(reports, (report) => rules.version.of(report.data));
    const ending = evaluate(request, data.value, ballot);
    if (ending.answer.value === false) context.sometimes('a condition was not met');
    if (rules.needsAccepts(ending.update)) this.propose(register, key, ending.update, ending, context);
    else this.finish(register, key, context, 'ok', ending.answer.value);
  }

  private propose(
    register: Register,
    key: string,
    update: Data | null,
    ending: RoundOutcome,
    context: ScyllaContext,
  ): void {
    const { ballot } = register.round!;
    register.round = { phase: 'propose', ballot, ending, accepts: [], refusals: [] };
    context.broadcast('nodes', { type: 'propose', key, ballot, update });
    retryLater(context, register.timeouts, key);
  }

  private refused(register: Register, key: string, refusals: readonly Refusal[], context: ScyllaContext): void {
    if (!ownWriteIsOut(register)) {
      // A majority is now impossible. Retry after a short wait, just long enough to let the rival finish.
      if (refusals.length === this.replicas - majorityOf(this.replicas) + 1) context.setTimer(key, 10, 100);
    } else if (this.rules.hadNoEffect(refusals, this.replicas)) {
      context.sometimes('a write was refused');
      this.finish(register, key, context, 'fail', undefined, 'refused');
    }
  }

  private finish(
    register: Register,
    key: string,
    context: ScyllaContext,
    outcome: Outcome,
    value: unknown,
    error?: string,
  ): void {
    const request = register.queue.shift()!;
    context.reply(request.id, outcome, value === undefined ? request.value : value, error);
    register.round = null;
    register.timeouts = 0;
    if (register.queue.length > 0) this.prepare(register, key, context);
    else context.cancelTimer(key);
  }
}

/** Once the client's own write has been proposed, anyone may finish it, so it must never be tried again. */
function ownWriteIsOut({ round }: Register): boolean {
  return round?.phase === 'propose' && round.ending.answer !== undefined && round.ending.update !== null;
}

/** What a request does to a register that holds `current`. */
function evaluate({ f, value }: Request, current: number | null, ballot: number): Required<RoundOutcome> {
  if (f === 'read') return { update: null, answer: { value: current } };
  if (f === 'write') return { update: { value: value as number, timestamp: ballot }, answer: { value } };
  const condition = value as Condition;
  const applies = meets(current, condition);
  return { update: applies ? { value: condition[2], timestamp: ballot } : null, answer: { value: applies } };
}

function highest(reports: readonly Report[], rank: (report: Report) => number): Report {
  return reports.reduce((best, report) => (rank(report) > rank(best) ? report : best));
}
