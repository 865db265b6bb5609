/** What a node can tell from its table, which holds its own ballot state and the latest it has heard of each peer's. */
import { majorityOf } from '../family/members.ts';
import { NO_VOTE, sameVote, type Vote } from '../family/vote.ts';
import type { BallotState } from './rules.ts';

export function isBehind(view: BallotState, actual: BallotState): boolean {
  return view.promised < actual.promised || view.vote.ballot < actual.vote.ballot;
}

export function merged(view: BallotState, heard: BallotState): BallotState {
  const vote = heard.vote.ballot > view.vote.ballot ? heard.vote : view.vote;
  return { promised: Math.max(view.promised, heard.promised), vote };
}

/**
 * The value to issue in a ballot, or null if the table does not allow one yet. A majority must have promised exactly
 * that ballot. If such a majority has never voted, any value will do. Otherwise the majority must include the table's
 * highest vote.
 */
export function valueToIssue(table: readonly BallotState[], ballot: number, ownValue: string): string | null {
  let members = 0;
  let nonVoters = 0;
  let highestOfMembers = NO_VOTE;
  let highestBallot = 0;
  for (const { promised, vote } of table) {
    highestBallot = Math.max(highestBallot, vote.ballot);
    if (promised !== ballot) continue;
    members++;
    if (vote.ballot === 0) nonVoters++;
    if (vote.ballot > highestOfMembers.ballot) highestOfMembers = vote;
  }
  const majority = majorityOf(table.length);
  if (nonVoters >= majority) return ownValue;
  return members >= majority && highestOfMembers.ballot === highestBallot ? highestOfMembers.value : null;
}

export function isChosen(table: readonly BallotState[], vote: Vote): boolean {
  if (vote.ballot === 0) return false;
  let voters = 0;
  for (const standing of table) if (sameVote(standing.vote, vote)) voters++;
  return voters >= majorityOf(table.length);
}
