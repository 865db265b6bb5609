import type { Message } from '../../sim/index.ts';
import { describeVote, type Vote } from '../family/vote.ts';

export type PaxosMessage =
  | { readonly type: '1a'; readonly ballot: number }
  | { readonly type: '1b'; readonly ballot: number; readonly vote: Vote }
  | { readonly type: '2a' | '2b'; readonly ballot: number; readonly value: string };

/** How messages look on the network. */
export interface Wire<Sent extends Message> {
  encode(message: PaxosMessage, sender: string): Sent;
  decode(message: Sent): PaxosMessage;
}

export const RECORDS: Wire<PaxosMessage> = { encode: (message) => message, decode: (message) => message };

export type PaxosTuple =
  | readonly [type: '1a', ballot: number]
  | readonly [type: '1b', acceptor: string, ballot: number, voteBallot: number, voteValue: string | null]
  | readonly [type: '2a', ballot: number, value: string]
  | readonly [type: '2b', acceptor: string, ballot: number, value: string];

export const TUPLES: Wire<PaxosTuple> = {
  encode(message, sender) {
    switch (message.type) {
      case '1a':
        return ['1a', message.ballot];
      case '1b':
        return ['1b', sender, message.ballot, message.vote.ballot, message.vote.value];
      case '2a':
        return ['2a', message.ballot, message.value];
      case '2b':
        return ['2b', sender, message.ballot, message.value];
    }
  },
  decode(tuple) {
    switch (tuple[0]) {
      case '1a':
        return { type: '1a', ballot: tuple[1] };
      case '1b':
        return { type: '1b', ballot: tuple[2], vote: { ballot: tuple[3], value: tuple[4] } };
      case '2a':
        return { type: '2a', ballot: tuple[1], value: tuple[2] };
      case '2b':
        return { type: '2b', ballot: tuple[2], value: tuple[3] };
    }
  },
};

export function describe(message: PaxosMessage): string {
  if (message.type === '1a') return `1a(${message.ballot})`;
  return `${message.type}(${message.ballot}, ${message.type === '1b' ? describeVote(message.vote) : message.value})`;
}
