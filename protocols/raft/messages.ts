import type { Entry, Snapshot } from './log.ts';
import { describeCommand } from './store.ts';

export interface RequestVote {
  readonly type: 'request-vote';
  readonly term: number;
  readonly lastIndex: number;
  readonly lastTerm: number;
}

export interface Vote {
  readonly type: 'vote';
  readonly term: number;
  readonly granted: boolean;
}

export interface AppendEntries {
  readonly type: 'append';
  readonly term: number;
  readonly prevIndex: number;
  readonly prevTerm: number;
  readonly entries: readonly Entry[];
  readonly commit: number;
  /** The reply repeats it, which tells the leader how recently it was still followed. */
  readonly stamp: number;
}

export interface InstallSnapshot {
  readonly type: 'install-snapshot';
  readonly term: number;
  readonly snapshot: Snapshot;
  readonly stamp: number;
}

/** Answers both AppendEntries and InstallSnapshot. */
export interface AppendReply {
  readonly type: 'append-reply';
  readonly term: number;
  readonly success: boolean;
  /** On success, the logs match up to here. Otherwise the leader should try the entries after it. */
  readonly index: number;
  readonly stamp: number;
}

export type RaftMessage = RequestVote | Vote | AppendEntries | InstallSnapshot | AppendReply;

/** An entry is named by its index and its term: `4@2` is the fourth entry, made in term 2. */
export function describeEntry(index: number, { term, command }: Entry): string {
  return `${index}@${term} ${describeCommand(command)}`;
}

export function describe(message: RaftMessage): string {
  const term = `term ${message.term}`;
  const stamp = 'stamp' in message && message.stamp > 0 ? `, stamp ${message.stamp}` : '';
  switch (message.type) {
    case 'request-vote':
      return `request-vote(${term}, last ${message.lastIndex}@${message.lastTerm})`;
    case 'vote':
      return `vote(${term}, ${message.granted ? 'granted' : 'refused'})`;
    case 'append': {
      const { prevIndex, prevTerm, commit } = message;
      const entries = message.entries.map((entry, at) => describeEntry(prevIndex + 1 + at, entry));
      return `append(${term}, after ${prevIndex}@${prevTerm}, [${entries.join(', ')}], commit ${commit}${stamp})`;
    }
    case 'install-snapshot':
      return `install-snapshot(${term}, up to ${message.snapshot.index}@${message.snapshot.term}${stamp})`;
    case 'append-reply':
      return `append-reply(${term}, ${message.success ? 'matched' : 'refused, try after'} ${message.index}${stamp})`;
  }
}
