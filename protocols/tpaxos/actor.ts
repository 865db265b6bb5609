import type { Actor, Context } from '../../sim/index.ts';
import { retryLater } from '../backoff.ts';
import { type DecisionDisk, decide } from '../family/learner.ts';
import { attemptOf, NO_VOTE, nextBallot, sameVote, type Vote } from '../family/vote.ts';
import type { BallotState, Order, Rules, StateMessage } from './rules.ts';
import { isBehind, isChosen, merged, valueToIssue } from './table.ts';

const FRESH: BallotState = { promised: 0, vote: NO_VOTE };

interface Participant {
  /** A row for each node, in the nodes' order. Only this node's own row is on disk. */
  table: BallotState[];
  /** Its client's latest value, and the last ballot that it prepared for it, until it decides. */
  value: string | null;
  ballot: number;
  decided: string | null;
}

type Disk = DecisionDisk & { own: BallotState };
type NodeContext = Context<StateMessage, Disk>;

/** Every node proposes, votes and learns. It prepares ballots until it has decided, and answers its peers for ever. */
export function participant(rules: Rules, order: Order): Actor<Participant, StateMessage, Disk> {
  function prepare(state: Participant, context: NodeContext): void {
    const { promised, vote } = state.table[context.index]!;
    state.ballot = nextBallot(promised, context.index, state.table.length);
    setOwnRow(state, { promised: state.ballot, vote }, context);
    tellAll(state, context);
    retryLater(context, attemptOf(state.ballot, state.table.length));
    issue(state, context);
  }

  /** Returns whether the table has changed. */
  function update(state: Participant, peer: number, heard: BallotState, context: NodeContext): boolean {
    const isNews = isBehind(state.table[peer]!, heard);
    if (isNews) state.table[peer] = merged(state.table[peer]!, heard);
    const own = state.table[context.index]!;
    const adopts = heard.vote.ballot >= order(own, heard) && !sameVote(heard.vote, own.vote);
    if (!adopts && heard.vote.ballot > own.vote.ballot) context.sometimes('refused a vote');
    if (!adopts && heard.promised <= own.promised) return isNews;
    setOwnRow(
      state,
      { promised: Math.max(own.promised, heard.promised), vote: adopts ? heard.vote : own.vote },
      context,
    );
    return true;
  }

  function issue(state: Participant, context: NodeContext): void {
    const { ballot, table } = state;
    const own = table[context.index]!;
    if (state.value === null || !rules.isFirstIssue(own, ballot) || !rules.keepsPromise(own, ballot)) return;
    const value = valueToIssue(table, ballot, state.value);
    if (value === null) return;
    if (value !== state.value) context.sometimes('adopted a value');
    const vote = { ballot, value };
    setOwnRow(state, { promised: own.promised, vote }, context, true);
    tellAll(state, context);
    learn(state, vote, context);
  }

  return {
    start(context) {
      const table = context.nodes().map(() => FRESH);
      table[context.index] = context.read('own') ?? FRESH;
      return { table, value: null, ballot: 0, decided: context.read('decided') ?? null };
    },
    request(state, request, context) {
      if (state.decided !== null) return;
      state.value = request.value as string;
      if (state.ballot === 0) prepare(state, context);
      else issue(state, context);
    },
    timer: (state, _name, context) => prepare(state, context),
    message(state, { mine, yours }, from, context) {
      const peer = context.nodes().indexOf(from);
      // Stale messages get no answer. Otherwise every duplicate would start an exchange of its own.
      if (!update(state, peer, mine, context)) return;
      if (isBehind(yours, state.table[context.index]!)) tell(state, peer, context);
      learn(state, mine.vote, context);
      issue(state, context);
    },
  };
}

/** Changes the node's own row, on disk first. */
function setOwnRow(state: Participant, next: BallotState, context: NodeContext, isIssue = false): void {
  const before = state.table[context.index]!;
  state.table[context.index] = next;
  context.write('own', next);
  context.sync();
  if (isIssue) context.record('proposal', next.vote);
  if (next.vote !== before.vote) context.record('vote', next.vote);
  if (next.promised > Math.max(before.promised, next.vote.ballot)) context.record('promise', next.promised);
}

function tell({ table }: Participant, peer: number, context: NodeContext): void {
  context.send(context.nodes()[peer]!, { type: 'state', mine: table[context.index]!, yours: table[peer]! });
}

function tellAll(state: Participant, context: NodeContext): void {
  for (let peer = 0; peer < state.table.length; peer++) if (peer !== context.index) tell(state, peer, context);
}

/** Records a decision as soon as the table shows it, because the rows may later move on to higher ballots. */
function learn(state: Participant, vote: Vote, context: NodeContext): void {
  if (state.decided !== null || !isChosen(state.table, vote)) return;
  state.decided = vote.value!;
  state.value = null;
  state.ballot = 0;
  context.cancelTimer('retry');
  decide(state.decided, context);
}
