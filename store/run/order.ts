import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LinearizabilityJudgement } from '../../checkers/linearizability/types.ts';
import { InputError } from '../../history/input-error.ts';
import { isRecord, toJson } from '../../history/plain-data.ts';
import { readStored } from '../versioned-file.ts';
import { REPLAY_MEND, RUN_FILES } from './folder.ts';

const FORMAT = 'squall-order';
const ORDER_VERSION = 1;

/** What a search for an order of a history's operations found: one that works, or why there is none. */
export type Ordering = Pick<LinearizabilityJudgement, 'order' | 'explanation'>;

export function writeOrdering(folder: string, { order, explanation }: Ordering): void {
  const stored = toJson({ format: FORMAT, version: ORDER_VERSION, order, explanation });
  writeFileSync(join(folder, RUN_FILES.order), `${JSON.stringify(stored)}\n`);
}

/** Empty for a run whose checkers looked for no order. */
export function readOrdering(dir: string): Ordering {
  const path = join(dir, RUN_FILES.order);
  if (!existsSync(path)) return {};
  const { order, explanation } = readStored(path, FORMAT, ORDER_VERSION);
  if (Array.isArray(order) ? explanation === undefined : isExplanation(explanation)) {
    return { order, explanation } as Ordering;
  }
  throw new InputError(`${path} is damaged: some of its fields are missing. ${REPLAY_MEND}`);
}

function isExplanation(value: unknown): boolean {
  if (!isRecord(value) || !isRecord(value.culprit) || !Array.isArray(value.concurrent)) return false;
  return value.concurrent.every(isRecord) && Array.isArray(value.order) && Array.isArray(value.states);
}
