// order.json: the linearization that the checker found for a run's history, or its explanation of why there is none.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LinearizabilityJudgement } from '../../checkers/linearizability/types.ts';
import { InputError } from '../../history/input-error.ts';
import { isRecord, toJson } from '../../history/plain-data.ts';
import { readStored } from '../versioned-file.ts';
import { REPLAY_ADVICE, RUN_FILES } from './folder.ts';

const FORMAT = 'squall-order';
const ORDER_VERSION = 1;

/** A linearization of a history, or an explanation of why it has none. */
export type Ordering = Pick<LinearizabilityJudgement, 'order' | 'explanation'>;

export function writeOrdering(folder: string, { order, explanation }: Ordering): void {
  const stored = toJson({ format: FORMAT, version: ORDER_VERSION, order, explanation });
  writeFileSync(join(folder, RUN_FILES.order), `${JSON.stringify(stored)}\n`);
}

/** Reads order.json. The result is empty for a run whose checkers looked for no order. */
export function readOrdering(dir: string): Ordering {
  const path = join(dir, RUN_FILES.order);
  if (!existsSync(path)) return {};
  const { order, explanation } = readStored(path, FORMAT, ORDER_VERSION);
  if (Array.isArray(order) ? explanation === undefined : isExplanation(explanation)) {
    return { order, explanation } as Ordering;
  }
  throw new InputError(`${path} is damaged: some of its fields are missing. ${REPLAY_ADVICE}`);
}

function isExplanation(value: unknown): boolean {
  if (!isRecord(value) || !isRecord(value.culprit) || !Array.isArray(value.concurrent)) return false;
  return value.concurrent.every(isRecord) && Array.isArray(value.order) && Array.isArray(value.states);
}
