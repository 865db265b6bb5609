/** A register's value, with the ballot that first proposed it. */
export interface Data {
  readonly value: number | null;
  readonly timestamp: number;
}

/** What a ballot proposes: a write, or for a read or a failed condition the empty update, null. */
export interface Proposal {
  readonly ballot: number;
  readonly update: Data | null;
}

/** What a replica keeps on disk for one key. Ballots start at 1. */
export interface Row {
  readonly promised: number;
  readonly accepted: Proposal;
  readonly committed: Proposal;
  readonly data: Data;
}

/** A replica's part in a round, as its promise reported it. */
export interface Report extends Row {
  readonly from: string;
}

/** `neverAccepted` is false where the replica cannot tell, since it has accepted a later ballot. */
export interface Refusal {
  readonly from: string;
  readonly neverAccepted: boolean;
}

/** Every message belongs to one ballot on one key. */
type OfRound = { readonly key: string; readonly ballot: number };

export type ToReplica =
  | (OfRound & { readonly type: 'prepare' })
  | (OfRound & { readonly type: 'propose' | 'commit'; readonly update: Data | null });

export type ToCoordinator =
  | (OfRound & { readonly type: 'promise'; readonly row: Row })
  | (OfRound & { readonly type: 'accept' })
  | (OfRound & {
      readonly type: 'refuse';
      readonly of: 'prepare' | 'propose';
      readonly promised: number;
      readonly neverAccepted: boolean;
    });

export type ScyllaMessage = ToReplica | ToCoordinator;

export function describe(message: ScyllaMessage): string {
  const round = `${message.key}, ${message.ballot}`;
  switch (message.type) {
    case 'propose':
    case 'commit':
      return `${message.type}(${round}, ${message.update ? `write ${message.update.value}` : 'empty'})`;
    case 'promise': {
      const { accepted, committed, data } = message.row;
      const unfinished = accepted.ballot > committed.ballot ? `, accepted ${proposalText(accepted)}` : '';
      const commit = committed.ballot > 0 ? `, commit ${committed.ballot}` : '';
      return `promise(${round}, holds ${data.value ?? 'nothing'}${commit}${unfinished})`;
    }
    case 'refuse':
      return `refuse(${round}, promised ${message.promised})`;
    default:
      return `${message.type}(${round})`;
  }
}

function proposalText({ ballot, update }: Proposal): string {
  return `${update ? `write ${update.value}` : 'empty'} in ${ballot}`;
}
