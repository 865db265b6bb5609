/** The steps of a transaction as a history writes them: `["r", key, value]`, `["append", …]` or `["w", …]`. */
import { type History, isClient } from '../../history/operation.ts';
import { bothEnds, canonical, show } from '../../history/plain-data.ts';

export type TransactionKind = 'list-append' | 'rw-register';
export type Step = readonly [action: string, key: unknown, value?: unknown];
type Action = 'r' | 'w' | 'append';

const LONGEST_VALUE = 40;
const MOST_STEPS = 8;
const SPELLINGS = new Map<string, Action>([
  ['r', 'r'],
  ['read', 'r'],
  ['w', 'w'],
  ['write', 'w'],
  ['append', 'append'],
]);

export function isTransactionKind(name: unknown): name is TransactionKind {
  return name === 'list-append' || name === 'rw-register';
}

/** What a step does, however it is spelled, or undefined if it is no step. */
export function actionOf(step: unknown): Action | undefined {
  if (!Array.isArray(step)) return undefined;
  const name: unknown = step[0];
  if (step.length === 3 && (name === 'r' || name === 'append' || name === 'w')) return name;
  const action = typeof name === 'string' ? SPELLINGS.get(name.trim().replace(/^:/, '').toLowerCase()) : undefined;
  return step.length === 3 || (step.length === 2 && action === 'r') ? action : undefined;
}

/** The kind that a history's first write belongs to. With no write, a read that returned a list decides. */
export function transactionKindOf(history: History, { needsWrite = false } = {}): TransactionKind | undefined {
  let kind: TransactionKind | undefined;
  for (const line of history) {
    if (!isClient(line)) continue;
    const { type, value } = line;
    const isTransaction = Array.isArray(value) && value.every(actionOf);
    if (!isTransaction && type === 'invoke') return undefined;
    for (const step of isTransaction ? (value as Step[]) : []) {
      if (actionOf(step) !== 'r') return actionOf(step) === 'append' ? 'list-append' : 'rw-register';
      if (kind !== 'list-append') kind = Array.isArray(step[2]) ? 'list-append' : 'rw-register';
    }
  }
  return needsWrite ? undefined : kind;
}

/** Equal keys or values give the same key of a Map. */
export function identityOf(value: unknown): unknown {
  if (typeof value !== 'object') return value ?? null;
  return value === null ? null : `\0${canonical(value)}`;
}

export function valueText(value: unknown): string {
  return bothEnds(canonical(value), LONGEST_VALUE);
}

/** Steps as text, such as `[append 3 1] [r 4 [1,2]]`. A long transaction keeps only its steps on `keys`. */
export function stepsText(steps: readonly Step[], isAnswered: boolean, keys: readonly unknown[]): string {
  const wanted = keys.map(identityOf);
  const relevant = steps.length > MOST_STEPS ? steps.filter(([, key]) => wanted.includes(identityOf(key))) : steps;
  const shown = relevant.slice(0, MOST_STEPS).map((step) => {
    const action = actionOf(step);
    return `[${action} ${show(step[1], LONGEST_VALUE)} ${action === 'r' && !isAnswered ? '?' : valueText(step[2])}]`;
  });
  const hidden = steps.length - shown.length;
  if (hidden > 0) shown.push(`(${hidden} ${shown.length > 0 ? 'more ' : ''}step${hidden > 1 ? 's' : ''})`);
  return shown.join(' ');
}
