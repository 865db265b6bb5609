import { consensusChecker } from '../../checkers/consensus.ts';
import type { Operation } from '../../history/operation.ts';
import { canonical } from '../../history/plain-data.ts';
import type { Move } from './moves.ts';

interface Entries {
  /** The distinct `propose` and `decide` facts. */
  readonly facts: readonly Operation[];
  readonly crashes: number;
  readonly requests: number;
  /** A crash inside a handler counts as two steps. Between them, nothing else may happen. */
  readonly isMidCrash: boolean;
  /** The property that has broken. */
  readonly broken: string | undefined;
}

/** The part of a state that belongs to no node. */
export interface Ledger extends Entries {
  readonly id: number;
  readonly next: Map<Move | 'crashed', Ledger>;
}

/**
 * Numbers ledgers. Histories with the same set of facts share one: whether a new fact breaks agreement, validity or
 * integrity depends on which facts came before it, not on their order or number.
 */
export class Ledgers {
  readonly all: Ledger[] = [];
  readonly empty: Ledger;
  /** Why some move that was taken may have had other results. */
  doubt: string | undefined;
  private readonly byText = new Map<string, Ledger>();
  private readonly mostCrashes: number;

  constructor(mostCrashes: number) {
    this.mostCrashes = mostCrashes;
    this.empty = this.intern({ facts: [], crashes: 0, requests: 0, isMidCrash: false, broken: undefined });
  }

  get hasDecision(): boolean {
    return this.all.some(({ facts }) => facts.some(({ f }) => f === 'decide'));
  }

  /** Undefined if the move would be a crash too many. */
  after(ledger: Ledger, move: Move): Ledger | undefined {
    if (move.isPlain) return ledger;
    if (move.crashes && ledger.crashes >= this.mostCrashes) return undefined;
    this.doubt ??= move.doubt;
    return ledger.next.get(move) ?? this.link(ledger, move, entriesAfter(ledger, move));
  }

  /** The second step of a crash inside a handler. */
  afterCrash(ledger: Ledger): Ledger {
    return ledger.next.get('crashed') ?? this.link(ledger, 'crashed', { ...ledger, isMidCrash: false });
  }

  private link(ledger: Ledger, key: Move | 'crashed', entries: Entries): Ledger {
    const next = this.intern(entries);
    ledger.next.set(key, next);
    return next;
  }

  private intern({ facts, crashes, requests, isMidCrash, broken }: Entries): Ledger {
    const distinct = new Map(facts.map((fact) => [canonical([fact.process, fact.f, fact.value]), fact]));
    const text = canonical([[...distinct.keys()].sort(), crashes, requests, isMidCrash, broken]);
    const known = this.byText.get(text);
    if (known) return known;
    const id = this.all.length;
    const ledger = { id, facts: [...distinct.values()], crashes, requests, isMidCrash, broken, next: new Map() };
    this.all.push(ledger);
    this.byText.set(text, ledger);
    return ledger;
  }
}

function entriesAfter(ledger: Ledger, move: Move): Entries {
  const facts = [...ledger.facts, ...move.facts];
  return {
    facts,
    crashes: ledger.crashes + Number(move.crashes),
    requests: ledger.requests + Number(move.take.cue.do === 'request'),
    isMidCrash: move.take.crashAfter !== undefined,
    broken: ledger.broken ?? move.broke ?? consensusChecker(facts).violations[0]?.property,
  };
}
