import type { Budget } from './budget.ts';
import { NOT_YET_KNOWN, RowTable } from './row-table.ts';

export const EMPTY_INBOX = -1;

/** Numbers sets of letters. A set is its highest letter and the set of the others, so equal sets have one number. */
export class Inboxes {
  private readonly sets: RowTable;
  private readonly sums: RowTable;

  constructor(budget: Budget) {
    this.sets = new RowTable(2, budget);
    this.sums = new RowTable(2, budget);
  }

  highest(inbox: number): number {
    return this.sets.word(inbox, 0);
  }

  others(inbox: number): number {
    return this.sets.word(inbox, 1);
  }

  with(inbox: number, letterId: number): number {
    const sum = this.sums.internPair(inbox, letterId, NOT_YET_KNOWN);
    const known = this.sums.value(sum);
    if (known !== NOT_YET_KNOWN) return known;
    const letterIds = this.list(inbox);
    if (letterIds.includes(letterId)) return this.sums.setValue(sum, inbox);
    return this.sums.setValue(sum, this.of([...letterIds, letterId].sort((a, b) => a - b)));
  }

  /** The letters' ids, lowest first. */
  list(inbox: number): number[] {
    const letterIds: number[] = [];
    for (let rest = inbox; rest !== EMPTY_INBOX; rest = this.others(rest)) letterIds.push(this.highest(rest));
    return letterIds.reverse();
  }

  of(risingLetterIds: readonly number[]): number {
    return risingLetterIds.reduce((others, letterId) => this.sets.internPair(letterId, others, 0), EMPTY_INBOX);
  }
}
