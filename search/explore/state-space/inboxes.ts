/** A node's inbox is the set of messages that have been sent to it, any of which may be delivered next. */
import type { Budget } from '../budget.ts';
import { NOT_YET_KNOWN, RowTable } from './row-table.ts';

export const EMPTY_INBOX = -1;

/**
 * Gives each set of messages an id. A set is stored as its highest message id and the id of the set of the others, so
 * equal sets get the same id.
 */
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

  with(inbox: number, messageId: number): number {
    const sum = this.sums.internPair(inbox, messageId, NOT_YET_KNOWN);
    const known = this.sums.value(sum);
    if (known !== NOT_YET_KNOWN) return known;
    const messageIds = this.list(inbox);
    if (messageIds.includes(messageId)) return this.sums.setValue(sum, inbox);
    return this.sums.setValue(sum, this.of([...messageIds, messageId].sort((a, b) => a - b)));
  }

  /** The messages' ids, lowest first. */
  list(inbox: number): number[] {
    const messageIds: number[] = [];
    for (let rest = inbox; rest !== EMPTY_INBOX; rest = this.others(rest)) messageIds.push(this.highest(rest));
    return messageIds.reverse();
  }

  of(risingMessageIds: readonly number[]): number {
    return risingMessageIds.reduce((others, messageId) => this.sets.internPair(messageId, others, 0), EMPTY_INBOX);
  }
}
