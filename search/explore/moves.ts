import { causeOf, InputError } from '../../history/input-error.ts';
import type { Operation } from '../../history/operation.ts';
import { copy } from '../../history/plain-data.ts';
import type { Envelope } from '../../sim/cluster/envelope.ts';
import { type Budget, CutShort } from './budget.ts';
import { exactText } from './exact-text.ts';
import type { Model } from './model.ts';
import { type Conduct, type Cue, type Letter, Stage, type Take } from './stage.ts';

/** The most combinations of draws that are tried for one call of a handler. */
const MOST_TAKES = 10_000;
/** A Map holds no more than 2^24 entries. */
const MOST_TEXTS = 2 ** 24 - 1;
const TOO_MANY_DRAWS = 'draws from more random values than can be tried; for a jitter, give setTimer a range';
const READS_THE_CLOCK = 'reads the clock, whose readings cannot all be tried';
const NO_MOVES: readonly Move[] = [];

/** One node's state, disk and timers. */
export interface Local {
  readonly id: number;
  readonly position: number;
  readonly text: string;
  readonly status: 'running' | 'crashed';
  /** Kept only for invariants to read. */
  readonly state: unknown;
  readonly timers: readonly string[];
  readonly awaitsRequest: boolean;
  /** How it was first reached, and in how many steps of its node. */
  readonly steps: number;
  readonly origin: Pick<Move, 'from' | 'take'>;
  /** Its moves so far: by letter id, by the complement of a request's number, or as `unprompted`. */
  readonly known: Map<number | 'unprompted', readonly Move[]>;
}

/** One step of one node. */
export interface Move {
  readonly from: Local | undefined;
  readonly take: Take;
  readonly to: Local;
  readonly sends: readonly Letter[];
  /** Its `propose` and `decide` facts. */
  readonly facts: readonly Operation[];
  readonly crashes: boolean;
  /** The property that the handler broke by throwing. */
  readonly broke: string | undefined;
  /** Why the handler may have other results than those found. */
  readonly doubt: string | undefined;
  /** It leaves the ledger as it is. */
  readonly isPlain: boolean;
}

/** Numbers nodes' states and letters, and remembers what each handler does. Moves that change nothing are left out. */
export class Moves {
  readonly locals: Local[] = [];
  readonly letters: Letter[] = [];
  /** How often a handler has run. */
  calls = 0;
  private readonly model: Model;
  private readonly budget: Budget;
  private readonly localsByText = new Map<string, Local>();
  private readonly lettersByText = new Map<string, Letter>();
  /** The last stage, if its handler changed nothing, so that it can serve again. */
  private spare: { readonly local: Local; readonly stage: Stage } | undefined;

  constructor(model: Model, budget: Budget) {
    this.model = model;
    this.budget = budget;
  }

  starts(position: number): readonly Move[] {
    return this.find(position, undefined, { do: 'start' });
  }

  deliveries(local: Local, letterId: number): readonly Move[] {
    if (local.status === 'crashed') return NO_MOVES;
    return (
      local.known.get(letterId) ?? this.learn(local, letterId, [{ do: 'deliver', letter: this.letters[letterId]! }])
    );
  }

  requests(local: Local, number: number): readonly Move[] {
    if (!local.awaitsRequest) return NO_MOVES;
    return local.known.get(~number) ?? this.learn(local, ~number, [{ do: 'request', number }]);
  }

  /** Its timers and its crash, or else its restart. */
  unprompted(local: Local): readonly Move[] {
    const known = local.known.get('unprompted');
    if (known) return known;
    const cues: Cue[] = local.timers.map((name) => ({ do: 'timer', name }));
    if (this.mayCrash(local.position)) cues.push({ do: local.status === 'crashed' ? 'restart' : 'crash' });
    return this.learn(local, 'unprompted', cues);
  }

  private mayCrash(position: number): boolean {
    return this.model.crashes > 0 && !this.model.layout.members[position]!.group.role.immune;
  }

  private learn(local: Local, key: number | 'unprompted', cues: readonly Cue[]): readonly Move[] {
    const found = cues.flatMap((cue) => this.find(local.position, local, cue));
    const moves = found.length === 0 ? NO_MOVES : found;
    local.known.set(key, moves);
    return moves;
  }

  /** Tries a cue with every combination of draws, and with a crash before each effect. */
  private find(position: number, from: Local | undefined, cue: Cue): Move[] {
    const byResult = new Map<string, Move>();
    const keep = (move: Move | undefined): void => {
      if (!move || (move.to === from && move.isPlain && move.sends.length === 0)) return;
      const { to, sends, facts, broke, doubt } = move;
      const result = exactText([to.id, sends.map(({ id }) => id), facts, broke, doubt]);
      if (!byResult.has(result)) byResult.set(result, move);
    };
    let draws: number[] | undefined = [];
    for (let takes = 1; draws; takes++) {
      const take: Take = { cue, draws, crashAfter: undefined };
      const { move, conduct } = this.play(position, from, take);
      keep(move);
      const crashPoints = from && this.mayCrash(position) && !conduct.drewTooOften ? conduct.effects : 0;
      for (let at = 0; at < crashPoints; at++) keep(this.play(position, from, { ...take, crashAfter: at }).move);
      draws = nextDraws(draws, conduct.drawBounds);
      const isTooWide = draws && (takes >= MOST_TAKES || (takes > 1 && Math.max(...conduct.drawBounds) > MOST_TAKES));
      if (isTooWide || conduct.drewTooOften) keep(this.doubtful(position, from, take, TOO_MANY_DRAWS));
      // Every run starts at time 0, so a start handler's reading is exact.
      if (conduct.readClock && from) keep(this.doubtful(position, from, take, READS_THE_CLOCK));
      if (isTooWide) break;
    }
    return [...byResult.values()];
  }

  /** A move that only says that the handler has results which were not tried. */
  private doubtful(position: number, from: Local | undefined, take: Take, deed: string): Move {
    const doubt = `${this.model.layout.members[position]!.id} ${deed}`;
    if (!from) throw new CutShort(doubt);
    return { from, take, to: from, sends: [], facts: [], crashes: false, broke: undefined, doubt, isPlain: false };
  }

  private play(position: number, from: Local | undefined, given: Take): { conduct: Conduct; move?: Move } {
    const stage = this.stageAt(position, from);
    const conduct = this.perform(stage, given);
    // A draw that a schedule leaves out comes from a seed, so even the zeros are kept.
    const take = { ...given, draws: conduct.drawBounds.map((_, at) => given.draws[at] ?? 0) };
    const { broke, drewTooOften } = conduct;
    // A handler that threw ends the schedule, and may have left no state.
    const text = broke ? `broken ${position}` : stage.text();
    if (drewTooOften || this.isBeyondBounds(stage, conduct)) return { conduct };
    const sends = conduct.sent.map((envelope) => this.letterOf(envelope));
    if (from && text === from.text && sends.length === 0) this.spare = { local: from, stage };
    const to = this.localsByText.get(text) ?? this.addLocal(stage, text, { from, take });
    const facts = conduct.facts
      .filter(({ f }) => this.model.isConsensus && (f === 'propose' || f === 'decide'))
      .map((fact) => ({ ...fact, value: copy(fact.value) }));
    const crashes = to.status === 'crashed';
    const isPlain = facts.length === 0 && !crashes && !broke;
    return { conduct, move: { from, take, to, sends, facts, crashes, broke, doubt: undefined, isPlain } };
  }

  /** States are never copied, which could change what a handler sees. The node lives its steps again instead. */
  private stageAt(position: number, local: Local | undefined): Stage {
    const { spare } = this;
    this.spare = undefined;
    if (spare && spare.local === local) return spare.stage;
    const stage = new Stage(this.model.soloLayout, position);
    const path: Local['origin'][] = [];
    for (let at = local; at; at = at.origin.from) path.push(at.origin);
    for (const { take } of path.reverse()) this.perform(stage, take);
    if (!local || stage.text() === local.text) return stage;
    throw new CutShort(`the same steps left ${stage.node.self} in two different states; keep all state in the actor's`);
  }

  private perform(stage: Stage, take: Take): Conduct {
    this.calls++;
    this.budget.spend();
    return stage.play(take);
  }

  private isBeyondBounds({ node }: Stage, { sent, broke }: Conduct): boolean {
    const { model } = this;
    try {
      if (sent.some(({ message }) => model.isBeyond(model.layout.system.ballotOf?.(message)))) return true;
      return !broke && node.status === 'running' && model.isBeyond(node.actor.ballotOf?.(node.state));
    } catch (error) {
      throw new InputError(`ballotOf threw after a step of ${node.self}: ${causeOf(error)}. Let it return undefined.`);
    }
  }

  private addLocal({ node, asked }: Stage, text: string, origin: Local['origin']): Local {
    const { position } = node.member;
    const status = node.status === 'crashed' ? 'crashed' : 'running';
    return register(this.locals, this.localsByText, text, {
      id: this.locals.length,
      position,
      text,
      status,
      state: this.model.layout.system.invariants && node.state,
      timers: node.timers.map((timer) => timer.name).sort(),
      awaitsRequest: status === 'running' && asked < this.model.valuesFor[position]!,
      steps: origin.from ? origin.from.steps + 1 : 0,
      origin,
      known: new Map(),
    });
  }

  private letterOf({ from: sender, to: receiver, type, message }: Envelope): Letter {
    const [from, to] = [sender.member.position, receiver.member.position];
    const key = `${from} ${to} ${exactText(message)}`;
    return (
      this.lettersByText.get(key) ??
      register(this.letters, this.lettersByText, key, { id: this.letters.length, from, to, type, message })
    );
  }
}

function register<Item>(items: Item[], byText: Map<string, Item>, text: string, item: Item): Item {
  if (items.length >= MOST_TEXTS) throw new CutShort('nodes have more states or messages than a search can number');
  items.push(item);
  byText.set(text, item);
  return item;
}

/** Counts through the combinations of draws like an odometer. Undefined after the last. */
function nextDraws(draws: readonly number[], bounds: readonly number[]): number[] | undefined {
  const last = bounds.findLastIndex((bound, at) => (draws[at] ?? 0) + 1 < bound);
  return last < 0 ? undefined : bounds.slice(0, last + 1).map((_, at) => (draws[at] ?? 0) + Number(at === last));
}
