/**
 * The healed phase for models whose faults may show only at the end. Clients first go on as usual, until they have made
 * progress and some update has succeeded. Then updates stop, and every node is asked for a last read or is drained.
 */
import { groupByValue, type Op, operationsOf } from '../../checkers/jepsen/operations.ts';
import { judgeSet } from '../../checkers/jepsen/set.ts';
import { analyzeSetFull } from '../../checkers/jepsen/set-full.ts';
import { judgeTotalQueue } from '../../checkers/jepsen/total-queue.ts';
import { healedCompletions } from '../../checkers/progress.ts';
import { NEMESIS } from '../../history/operation.ts';
import { canonical, type Json, show } from '../../history/plain-data.ts';
import type { Violation } from '../../history/verdict.ts';
import type { Clients, Goal, History, Invocation, Operation } from '../../sim/index.ts';

const PATIENCE_IN_PAUSES = 4;
const BACKOFF = 1.5;
const LONGEST_PAUSE_IN_TIMEOUTS = 16;

export interface FinalRules {
  /** The operations that the model knows: first its update, and then its final operation, if that is another. */
  readonly operations: readonly string[];
  /** The value of the final operation. */
  argument?(history: History): Json;
  /** What is wrong by the final operation `last`. A replica may only be behind, so it is asked again until this is empty. */
  losses?(history: History, ops: readonly Op[], last: Op): readonly Violation[];
}

/** An update that was acknowledged only after `last` began need not show in it. */
function asOf(ops: readonly Op[], update: string, last: Op): Op[] {
  return ops.map((op) =>
    op.f === update && op.type === 'ok' && op.complete > last.invoke ? { ...op, type: 'info' } : op,
  );
}

const TRANSACTIONS: FinalRules = {
  operations: ['txn'],
  argument(history) {
    const steps = history.flatMap(({ type, value }) => (type === 'invoke' && Array.isArray(value) ? value : []));
    return [...groupByValue(steps, (step) => step?.[1]).values()].map(([step]) => ['r', step?.[1], null]);
  },
};

export const FINAL_RULES: Readonly<Record<string, FinalRules>> = {
  set: {
    operations: ['add', 'read'],
    losses(_, ops, last) {
      const adds = asOf(ops, 'add', last).filter(({ f }) => f === 'add');
      return judgeSet([...adds, { ...last, output: last.output ?? [] }], {}).violations;
    },
  },
  'set-full': {
    operations: ['add', 'read'],
    losses: (history, ops, last) =>
      analyzeSetFull(
        history,
        ops.filter(({ invoke }) => invoke <= last.invoke),
      ).judgement.violations,
  },
  'total-queue': {
    operations: ['enqueue', 'dequeue', 'drain'],
    losses(history, ops, last) {
      // A dequeue that is merely under way is waited for, and must not excuse a loss.
      const calm = history.findLastIndex(({ process, f }) => process === NEMESIS && f === 'calm');
      const ended = ops.filter(({ f, invoke, complete }) => f !== 'dequeue' || invoke < calm || complete < Infinity);
      const { violations } = judgeTotalQueue(asOf(ended, 'enqueue', last), {}, true);
      return violations.map((one) => ({ ...one, operations: [...new Set([...one.operations!, last.complete])] }));
    },
  },
  queue: { operations: ['enqueue', 'dequeue'] },
  counter: { operations: ['add', 'read'] },
  bank: { operations: ['transfer', 'read'] },
  'unique-ids': { operations: ['generate'] },
  'list-append': TRANSACTIONS,
  'rw-register': TRANSACTIONS,
};

export class FinalOperations {
  private readonly rules: FinalRules;
  private readonly f: string;
  /** How many ordinary operations must succeed after the heal. */
  private readonly due: number;

  constructor(rules: FinalRules, due: number) {
    this.rules = rules;
    this.f = rules.operations[1] ?? rules.operations[0]!;
    this.due = due;
  }

  isAcknowledgedUpdate({ type, f }: Operation): boolean {
    return type === 'ok' && f === this.rules.operations[0];
  }

  /** Makes a function that takes each line in turn, and says whether the time for the final operations has come. */
  watch(): (line: Operation) => boolean {
    const completed = healedCompletions();
    let hasUpdate = false;
    return (line) => {
      hasUpdate ||= this.isAcknowledgedUpdate(line);
      return completed(line) >= this.due && hasUpdate;
    };
  }

  /** Asks each node about each key, ever more slowly, until the phase ends. */
  drive(clients: Clients, nodes: readonly string[], leastPatienceMs: number): void {
    const value = this.rules.argument?.(clients.history);
    const keys = new Map(
      clients.history.filter(({ type }) => type === 'invoke').map(({ key }) => [canonical(key), key as Json]),
    );
    const ask = (node: string, invocation: Invocation, process: number, pauseMs: number): void => {
      const later = (as: number): void => {
        const nextMs = Math.min(BACKOFF * pauseMs, LONGEST_PAUSE_IN_TIMEOUTS * clients.timeoutMs);
        clients.after(pauseMs, () => ask(node, invocation, as, nextMs));
      };
      const done = (line: Operation): void => {
        if (hasElement(line)) clients.after(1, () => ask(node, invocation, process, pauseMs));
        else later(line.type === 'info' ? clients.newProcess() : process);
      };
      const patienceMs = Math.max(leastPatienceMs, PATIENCE_IN_PAUSES * pauseMs);
      if (!clients.request(node, invocation, { process, done, patienceMs })) later(process);
    };
    for (const key of keys.values()) {
      const invocation = { f: this.f, ...(key !== undefined && { key }), ...(value !== undefined && { value }) };
      for (const node of nodes) clients.after(1, () => ask(node, invocation, clients.newProcess(), clients.timeoutMs));
    }
  }

  goal(nodes: readonly string[]): Goal {
    const history: Operation[] = [];
    const isTime = this.watch();
    let isMet = false;
    const met = (line: Operation): boolean => {
      history.push(line);
      if (!isTime(line)) isMet = false;
      else if (line.f === this.f && line.type !== 'invoke' && !hasElement(line))
        isMet = this.isFinished(history, nodes);
      return isMet;
    };
    return { due: this.due, met };
  }

  /** Nothing is missing until the healed phase is over, so a run that was cut short is not blamed. */
  violations(history: History): readonly Violation[] {
    const end = history.findLastIndex(
      ({ process, f }) => process === NEMESIS && (f === 'deadline' || f === 'outlasted'),
    );
    if (end < 0) return [];
    const isOutlasted = history[end]!.f === 'outlasted';
    return this.outcomes(history, isOutlasted ? 0 : this.startOf(history)).flatMap(({ ops, latest }) => {
      const about = ops[0]!.key === undefined ? '' : `on key ${show(ops[0]!.key)}, `;
      const found = isOutlasted ? this.earlyLosses(history, ops) : this.objection(history, ops, latest, end);
      return found.map((one) => ({ ...one, message: about + one.message }));
    });
  }

  private isFinished(history: History, nodes: readonly string[]): boolean {
    try {
      const outcomes = this.outcomes(history, this.startOf(history));
      const isDone = ({ ops, latest }: (typeof outcomes)[number]): boolean =>
        latest.length >= nodes.length &&
        latest.some((op) => isAnswer(history, op)) &&
        !latest.some((op) => hasElement(history[op.complete]!)) &&
        this.objection(history, ops, latest, 0).length === 0;
      return outcomes.length > 0 && outcomes.every(isDone);
    } catch {
      // The checker meets the same malformed operation, and reports it.
      return true;
    }
  }

  /** The line at which the time for the final operations came. */
  private startOf(history: History): number {
    return history.map(this.watch()).lastIndexOf(false) + 1;
  }

  /** Each key's operations, and each node's latest final one to complete. There are none if their time never came. */
  private outcomes(history: History, start: number): { ops: Op[]; latest: Op[] }[] {
    if (start === history.length) return [];
    const all = operationsOf(history, 'of this workload', this.rules.operations, { independent: false });
    return [...groupByValue(all, ({ key }) => key).values()].map((ops) => {
      const finals = ops.filter(({ f, invoke, complete }) => f === this.f && invoke > start && complete < Infinity);
      const byNode = [...groupByValue(finals, ({ invoke }) => history[invoke]!.node).values()];
      return { ops, latest: byNode.map((ofNode) => ofNode.at(-1)!) };
    });
  }

  /** The earliest loss that some node's latest answer shows, in a run whose healed phase is left out. */
  private earlyLosses(history: History, ops: readonly Op[]): readonly Violation[] {
    const answers = ops.filter((op) => op.f === this.f && op.complete < Infinity && isAnswer(history, op));
    const byNode = [...groupByValue(answers, ({ invoke }) => history[invoke]!.node).values()];
    const losses = byNode.map((ofNode) => this.rules.losses?.(history, ops, ofNode.at(-1)!) ?? []);
    const firstOf = ([loss]: readonly Violation[]): number => loss?.operations?.[0] ?? history.length;
    return losses.sort((a, b) => firstOf(a) - firstOf(b))[0] ?? [];
  }

  /** A node may refuse, as a follower does, so one answer is enough. But every answer must be right. */
  private objection(
    history: History,
    ops: readonly Op[],
    latest: readonly Op[],
    deadline: number,
  ): readonly Violation[] {
    const answers = latest.filter((op) => isAnswer(history, op));
    for (const last of answers) {
      const losses = this.rules.losses?.(history, ops, last) ?? [];
      const when = `${history[last.invoke]!.node} answered the final ${this.f} at ${history[last.complete]!.time} ms, after all faults had healed`;
      if (losses.length > 0) return losses.map((one) => ({ ...one, message: `${one.message}. ${when}` }));
    }
    if (answers.length > 0) return [];
    const lack = this.f === 'dequeue' ? 'no dequeue found the queue empty' : `no node answered a final ${this.f}`;
    return [
      {
        property: 'termination',
        kind: 'liveness',
        message: `${lack}, although all faults had healed`,
        operations: [deadline],
      },
    ];
  }
}

function hasElement({ type, f, value = null }: Operation): boolean {
  return type === 'ok' && f === 'dequeue' && value !== null;
}

/** A drain ends when the queue is found empty, which Jepsen's clients report as a failure. */
function isAnswer(history: History, { complete }: Op): boolean {
  const line = history[complete]!;
  if (line.type === 'ok') return !hasElement(line);
  return (
    line.f === 'dequeue' &&
    line.type === 'fail' &&
    [line.error, line.value].some((why) => why === 'empty' || why === 'exhausted')
  );
}
