/** The state of Lamport's Voting specification, rebuilt from a history's facts and checked after each one. */
import { InputError } from '../../history/input-error.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import type { QuorumSystem } from './quorums.ts';

const NONE = -1;
/** Among so few, comparing ids is quicker than looking one up. */
const MOST_VOTERS_SCANNED = 8;

/** A value proposed in a ballot. */
export interface Ballot {
  readonly ballot: number;
  readonly value: unknown;
  /** The line that first showed it. */
  readonly at: number;
  readonly voters: string[];
  isChosen: boolean;
  /** Another value in the same ballot. */
  readonly rival: Ballot | undefined;
}

interface CastVote {
  readonly proposal: Ballot;
  readonly at: number;
  readonly earlier: CastVote | undefined;
}

interface Voter {
  readonly id: string;
  /** The highest ballot that it has promised or voted in, and the line that did so. */
  promised: number;
  promisedAt: number;
  latest: CastVote | undefined;
}

/** A broken invariant. It broke at the last of `lines`. */
export interface BrokenInvariant {
  readonly invariant: string;
  readonly cause: string;
  readonly lines: readonly number[];
}

/** The promises, proposals and votes so far. Once an invariant has broken, it only goes on counting votes. */
export class VotingState {
  first: BrokenInvariant | undefined = undefined;
  /** What a quorum has voted for, in order. */
  readonly chosen: Ballot[] = [];
  private readonly quorums: QuorumSystem;
  private readonly voters: Voter[] = [];
  private readonly ballots = new Map<number, Ballot>();

  constructor(quorums: QuorumSystem) {
    this.quorums = quorums;
    for (const id of quorums.places.keys()) this.enrol(id);
  }

  promise(id: string, ballot: number, at: number): void {
    const voter = this.voter(id, at);
    const { latest } = voter;
    if (latest && latest.proposal.ballot >= ballot) {
      this.first ??= {
        invariant: 'NoBackInTime',
        cause: `${id} promised ballot ${ballot} after it had voted in ballot ${latest.proposal.ballot}`,
        lines: [latest.at, at],
      };
    }
    raise(voter, ballot, at);
  }

  propose(id: string, ballot: number, value: unknown, at: number): Ballot {
    const rival = this.ballots.get(ballot);
    for (let known = rival; known; known = known.rival) if (sameValue(known.value, value)) return known;
    const proposal: Ballot = { ballot, value, at, voters: [], isChosen: false, rival };
    this.ballots.set(ballot, proposal);
    this.first ??= rival ? twoValues(id, proposal, rival) : this.unsafe(id, proposal);
    return proposal;
  }

  /** A vote for something that no fact has proposed is judged as its proposal too. */
  vote(id: string, ballot: number, value: unknown, at: number): void {
    const proposal = this.propose(id, ballot, value, at);
    const voter = this.voter(id, at);
    if (ballot < voter.promised) this.first ??= tooLow(voter, ballot, at);
    if (voter.latest?.proposal === proposal) return;
    raise(voter, ballot, at);
    voter.latest = { proposal, at, earlier: voter.latest };
    // While no invariant has broken, votes only rise, so this one is new.
    if (proposal.isChosen || (this.first && proposal.voters.includes(id))) return;
    proposal.voters.push(id);
    proposal.isChosen = this.quorums.isQuorum(proposal.voters);
    if (proposal.isChosen) this.chosen.push(proposal);
  }

  /** A voter in no quorum is followed too, since a proposer may take its value from one. */
  private voter(id: string, at: number): Voter {
    const { voters } = this;
    if (voters.length <= MOST_VOTERS_SCANNED) for (const voter of voters) if (voter.id === id) return voter;
    const place = this.quorums.places.get(id);
    if (place !== undefined) return this.voters[place]!;
    if (this.quorums.namesEveryVoter) {
      throw new InputError(`${show(id)} promises or votes at entry ${at + 1}. Add it to the setup's "majorityOf".`);
    }
    return this.voters.find((voter) => voter.id === id) ?? this.enrol(id);
  }

  private enrol(id: string): Voter {
    const voter: Voter = { id, promised: NONE, promisedAt: 0, latest: undefined };
    this.voters.push(voter);
    return voter;
  }

  /** ShowsSafeAt implies P2C, so the weaker one is tried only to name what broke. */
  private unsafe(id: string, proposal: Ballot): BrokenInvariant | undefined {
    const { ballot, value, at } = proposal;
    if (this.isBacked(proposal, ballot)) return undefined;
    const action = `${id} put forward ${show(value)} in ballot ${ballot}`;
    if (this.isBacked(proposal, NONE)) {
      const bound = this.voters.filter((voter) => voter.promised >= ballot).map((voter) => voter.id);
      const who = `${bound.length === 0 ? 'nobody' : `only ${bound.join(' ')}`} had promised that ballot or a higher one`;
      const votes = this.quorums.isQuorum(bound) ? ', and their earlier votes call for another value' : '';
      const cause = `${action} before a quorum had shown it to be safe: ${who}${votes}`;
      return { invariant: 'ShowsSafeAt', cause, lines: [at] };
    }
    const against = this.voters
      .flatMap((voter) => lastBelow(voter, ballot) ?? [])
      .filter((cast) => !sameValue(cast.proposal.value, value))
      .reduce((a, b) => (b.proposal.ballot > a.proposal.ballot ? b : a));
    const example = `${show(against.proposal.value)} in ballot ${against.proposal.ballot}`;
    const cause = `${action}, but in every quorum the highest earlier vote was for another value, such as ${example}`;
    return { invariant: 'P2C', cause, lines: [against.at, at] };
  }

  /**
   * Whether some quorum backs the proposal. Every member must have promised `floor` or more. Among their votes below
   * the proposal's ballot, the highest, if there is one, must be for the proposal's value. A superset of a quorum
   * counts as a quorum.
   */
  private isBacked({ ballot, value }: Ballot, floor: number): boolean {
    let highestFor = NONE;
    for (const voter of this.voters) {
      const last = voter.promised >= floor ? lastBelow(voter, ballot)?.proposal : undefined;
      if (last && last.ballot > highestFor && sameValue(last.value, value)) highestFor = last.ballot;
    }
    const backers: string[] = [];
    for (const voter of this.voters) {
      const lastBallot = lastBelow(voter, ballot)?.proposal.ballot ?? NONE;
      if (voter.promised >= floor && lastBallot <= highestFor) backers.push(voter.id);
    }
    return this.quorums.isQuorum(backers);
  }
}

function raise(voter: Voter, ballot: number, at: number): void {
  if (ballot <= voter.promised) return;
  voter.promised = ballot;
  voter.promisedAt = at;
}

function lastBelow(voter: Voter, ballot: number): CastVote | undefined {
  let cast = voter.latest;
  while (cast && cast.proposal.ballot >= ballot) cast = cast.earlier;
  return cast;
}

function twoValues(id: string, { ballot, value, at }: Ballot, rival: Ballot): BrokenInvariant {
  const cause = `${id} put forward ${show(value)} in ballot ${ballot}, which already had ${show(rival.value)}`;
  return { invariant: 'OneValuePerBallot', cause, lines: [rival.at, at] };
}

function tooLow({ id, promised, promisedAt, latest }: Voter, ballot: number, at: number): BrokenInvariant {
  const action = `${id} voted in ballot ${ballot} after it had`;
  if (latest && latest.proposal.ballot > ballot) {
    const cause = `${action} voted in ballot ${latest.proposal.ballot}`;
    return { invariant: 'VotesNeverDecrease', cause, lines: [latest.at, at] };
  }
  return { invariant: 'NoVoteBelowPromise', cause: `${action} promised ballot ${promised}`, lines: [promisedAt, at] };
}
