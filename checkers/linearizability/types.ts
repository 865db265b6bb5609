import type { Judgement } from '../../history/verdict.ts';
import type { ModelName } from '../models/index.ts';
import type { Model } from '../models/model.ts';

export interface LinearizabilityOptions<State = unknown> {
  /** A model, or the name of a built-in one. Each `key` of the history has a state of its own. */
  readonly model: Model<State> | ModelName;
  /** The starting state of every key. Default: the model's. */
  readonly initial?: State;
  /** Whether values are Jepsen's `[key, value]` tuples. If they look it, a built-in model needs this set. */
  readonly independent?: boolean;
  /** An indeterminate operation takes effect before its `info` line, or never. Default: false. */
  readonly strict?: boolean;
  /** Search steps after which the verdict is `unknown`. The same on every machine. Default: no limit. */
  readonly maxSteps?: number;
  /** Wall-clock time after which the verdict is `unknown`. Default: no limit, and the clock is never read. */
  readonly timeoutMs?: number;
  /** Memory that the search may hold, by its own count, before the verdict is `unknown`. Default: 512. */
  readonly maxMegabytes?: number;
}

/** An operation, by the positions of its lines in the history, from 0. */
export interface Span {
  readonly invoke: number;
  /** The `ok` or `info` line, if there is one. */
  readonly complete?: number;
}

/** Why a history is not linearizable. Everything in it concerns one key. */
export interface Explanation {
  readonly key?: unknown;
  /** The first operation to complete that no order can place. */
  readonly culprit: Required<Span>;
  /** The operations that overlap the culprit, and the indeterminate ones that could still take effect. */
  readonly concurrent: readonly Span[];
  /** States that the key could have been in while the culprit was open. */
  readonly states: readonly unknown[];
  /** Whether `states` is known to list every such state. */
  readonly allStates: boolean;
  /** The longest order that works, as positions of invocations. It has all that completed before the culprit. */
  readonly order: readonly number[];
}

export interface LinearizabilityJudgement extends Judgement {
  /** When valid: one order of all keys' operations that works, as positions of invocations. */
  readonly order?: readonly number[];
  /** When invalid: the detail of the first violation. */
  readonly explanation?: Explanation;
  /** How the history was read, and doubts about whether it was meant so. Absent if there are none. */
  readonly notes?: readonly string[];
}
