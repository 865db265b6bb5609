/** The histories of a search that runs checkers. Each is built, and judged, once. */
import { ENDED_BY, HISTORY_VERSION, SETUP } from '../../../history/operation.ts';
import { combine, judgementOf, VALID } from '../../../history/verdict.ts';
import type { Invocation } from '../../../sim/api/workload.ts';
import { violationOf } from '../../../sim/cluster/breach.ts';
import type { BoundedModel } from '../bounds.ts';
import { exactText } from '../transitions/exact-text.ts';
import type { Reply } from '../transitions/isolated-node.ts';
import { enumerateInvocations } from './invocations.ts';
import type { KnownHistory, Line, Move } from './state.ts';

export class Histories {
  readonly empty: KnownHistory = { id: 0, lines: [], calls: [], open: [], next: new Map() };
  /** Whether the checkers have passed a history in which the workload made progress. */
  hasProgress = false;
  private readonly model: BoundedModel;
  private count = 1;

  constructor(model: BoundedModel) {
    this.model = model;
    for (const [f, value] of Object.entries({ format: HISTORY_VERSION, ...model.layout.system.facts })) {
      this.empty = this.append(this.empty, { process: SETUP, type: 'info', f, value });
    }
  }

  after(before: KnownHistory, { transition, taken, process }: Move): KnownHistory {
    if (!this.model.judgesHistories) return before;
    let history = before;
    const abandon = (error: string, applies: (call: Line) => boolean): void => {
      for (const id of history.open) {
        if (applies(history.calls[id]!)) history = this.answer(history, { id, outcome: 'info', error });
      }
    };
    if (taken?.process !== undefined) abandon(ENDED_BY.timeout, (call) => call.process === taken.process);
    if (!transition) return history;
    const { event } = transition.action;
    const node = this.model.layout.members[transition.to.position]!.id;
    if (event.do === 'request') {
      history = this.append(history, { ...event.invocation!, process: process!, type: 'invoke', node });
    }
    for (const line of transition.lines) {
      history = 'outcome' in line ? this.answer(history, line) : this.append(history, line);
    }
    if (transition.crashes) abandon(ENDED_BY.crash, (call) => call.node === node);
    return history;
  }

  /** The process ids under which the next request may be made: that of each idle client, and a new one. */
  idleProcesses({ lines, calls, open }: KnownHistory): number[] {
    const { clients, operations = 0, hasOwnCheckers } = this.model;
    if (!clients || calls.length >= operations) return [];
    const used = [...new Set(calls.map(({ process }) => Number(process)))];
    const active = used.filter((id) => !lines.some(({ process, type }) => process === id && type === 'info'));
    const idle = active.filter((process) => !open.some((id) => calls[id]!.process === process));
    if (active.length < clients.count) idle.push(used.length);
    // Linearizability does not depend on which client asks.
    return hasOwnCheckers ? idle : idle.slice(0, 1);
  }

  invocations(history: KnownHistory): readonly Invocation[] {
    history.invocations ??= enumerateInvocations(this.model.clients!, history.calls.length + 1, history.lines);
    return history.invocations;
  }

  /** The property that the checkers find broken. */
  broken(history: KnownHistory): string | undefined {
    const { judgesHistories, checkers, layout } = this.model;
    if (!judgesHistories) return undefined;
    if (!history.judgement) {
      try {
        history.judgement = checkers.reduce((all, checker) => combine(all, checker(history.lines)), VALID);
      } catch (error) {
        history.judgement = judgementOf([violationOf(error, 'a checker')]);
      }
      const isValid = history.judgement.verdict === 'valid';
      this.hasProgress ||= isValid && (layout.system.workload?.progressed(history.lines) ?? true);
    }
    return history.judgement.violations[0]?.property;
  }

  private answer(history: KnownHistory, { id, outcome, value, error }: Reply): KnownHistory {
    if (!history.open.includes(id)) return history;
    const call = history.calls[id]!;
    return this.append(history, { ...call, type: outcome, value: value === undefined ? call.value : value, error }, id);
  }

  private append(history: KnownHistory, line: Line, answered?: number): KnownHistory {
    const { lines, calls, open, next } = history;
    const text = exactText(line);
    const isCall = line.type === 'invoke';
    const longer = next.get(text) ?? {
      id: this.count++,
      lines: [...lines, { ...line, index: lines.length, time: lines.length }],
      calls: isCall ? [...calls, line] : calls,
      open: isCall ? [...open, calls.length] : open.filter((id) => id !== answered),
      next: new Map(),
    };
    next.set(text, longer);
    return longer;
  }
}
