/** A value in a ballot. It is also what `proposal` and `vote` facts hold, so it is never changed in place. */
export interface Vote {
  readonly ballot: number;
  readonly value: string | null;
}

/** Ballots start at 1, so every real vote is higher than this. */
export const NO_VOTE: Vote = { ballot: 0, value: null };

export function sameVote(a: Vote, b: Vote): boolean {
  return a.ballot === b.ballot && a.value === b.value;
}

export function describeVote({ ballot, value }: Vote): string {
  return value === null ? 'no vote' : `voted ${value} in ${ballot}`;
}

/** The lowest ballot above `floor` that a node owns. Of n owners, the first has 1, 1 + n, 1 + 2n and so on. */
export function nextBallot(floor: number, index: number, owners: number): number {
  return index + 1 + owners * Math.floor((floor - index - 1 + owners) / owners);
}

/** Which attempt of its owner a ballot is, counting from 0. */
export function attemptOf(ballot: number, owners: number): number {
  return Math.floor((ballot - 1) / owners);
}
