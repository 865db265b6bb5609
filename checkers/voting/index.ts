import { InputError } from '../../history/input-error.ts';
import { type History, type Operation, SETUP } from '../../history/operation.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, unknown, VALID } from '../../history/verdict.ts';
import { type QuorumSystem, quorumSystem } from './quorums.ts';
import { type Ballot, type BrokenInvariant, VotingState } from './voting-state.ts';

/** A cache of `quorumSystem`. The trials of one system share their setup facts, so each fact is parsed only once. */
const SYSTEMS = new WeakMap<object, QuorumSystem>();

/**
 * Judges a history of the Paxos family by the invariants of Lamport's Voting and Paxos specifications. It reports the
 * one that broke first, and adds whether two values were chosen in the end. It reads these facts:
 *
 * - `quorums`, of the setup: `{ majorityOf: [ids] }`, or a list of quorums.
 * - `promise`, with a ballot: the process will never again vote below it.
 * - `proposal`, with `{ ballot, value }`: the process asks for votes.
 * - `vote`, with `{ ballot, value }`, which is also a promise of that ballot.
 */
export function votingChecker(history: History): Judgement {
  const quorumsAt = history.findIndex((line) => line.f === 'quorums' && line.process === SETUP);
  const quorums = parseQuorums(history[quorumsAt]);
  const state = new VotingState(quorums);
  if (quorums.disjoint) state.first = { invariant: 'QuorumAssumption', cause: quorums.disjoint, lines: [quorumsAt] };
  for (let at = 0; at < history.length; at++) {
    const line = history[at]!;
    if (line.type !== 'info') continue;
    if (line.f === 'promise') state.promise(idOf(line), ballotIn(line.value, line, at), at);
    else if (line.f === 'vote') state.vote(idOf(line), ballotOf(line, at), proposedIn(line), at);
    else if (line.f === 'proposal') state.propose(idOf(line), ballotOf(line, at), proposedIn(line), at);
  }
  return state.first ? verdictOn(history, state.first, state.chosen) : VALID;
}

/** Judges a history on its own, where one that holds no vote has tested nothing. */
export function checkVoting(history: History): Judgement {
  const judgement = votingChecker(history);
  const hasVotes = history.some((line) => line.f === 'vote' && line.type === 'info');
  return judgement.verdict === 'valid' && !hasVotes ? unknown('nobody ever voted') : judgement;
}

function parseQuorums(fact: Operation | undefined): QuorumSystem {
  if (!fact) {
    const example = '{"process":"setup","type":"info","f":"quorums","value":{"majorityOf":["a1","a2","a3"]}}';
    throw new InputError(`the history does not say who makes a quorum. Add a line such as ${example}.`);
  }
  const quorums = fact.value as object;
  if (!SYSTEMS.has(quorums)) SYSTEMS.set(quorums, quorumSystem(quorums));
  return SYSTEMS.get(quorums)!;
}

function idOf({ process }: Operation): string {
  return typeof process === 'string' ? process : String(process);
}

function ballotOf(line: Operation, at: number): number {
  return ballotIn((line.value as Partial<Ballot> | null | undefined)?.ballot, line, at);
}

function ballotIn(ballot: unknown, line: Operation, at: number): number {
  if (typeof ballot === 'number' && ballot >= 0) return ballot;
  const example = line.f === 'promise' ? '3' : '{"ballot":3,"value":"x"}';
  throw new InputError(
    `the ${line.f} at entry ${at + 1} needs a ballot of 0 or more, as in ${example}, not ${show(line.value)}.`,
  );
}

function proposedIn(line: Operation): unknown {
  return (line.value as Ballot).value;
}

function verdictOn(history: History, first: BrokenInvariant, chosen: readonly Ballot[]): Judgement {
  const at = first.lines.at(-1)!;
  const { time } = history[at]!;
  let message = `${first.invariant} broke at ${time === undefined ? `entry ${at + 1}` : `${time} ms`}: ${first.cause}`;
  const rival = chosen.find((ballot) => !sameValue(ballot.value, chosen[0]!.value));
  if (rival) message += `. In the end two values were chosen: ${choice(chosen[0]!)}, and ${choice(rival)}`;
  return judgementOf([{ property: 'voting', kind: 'safety', message, operations: first.lines }]);
}

function choice({ ballot, value, voters }: Ballot): string {
  return `${show(value)} in ballot ${ballot} by ${voters.join(' ')}`;
}
