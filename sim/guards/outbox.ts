/** Catches a handler that changes a message after sending it. */
import { isError } from '../../history/built-in-types.ts';
import { firstDifference } from '../../history/difference.ts';
import { toJson } from '../../history/plain-data.ts';
import { type Message, typeOf } from '../api/actor.ts';
import { shapedCopy } from '../cluster/shaped-copy.ts';
import { matches } from './contents.ts';
import { refuse } from './globals.ts';

/** A lost message never arrives, so only this many of a node's latest stay under watch after their handler. */
const MOST_WATCHED = 8;

interface Sent {
  readonly original: Message;
  readonly snapshot: Message;
  readonly step: number;
  /** The receivers that it has yet to reach. */
  readonly awaited: string[];
}

/** One node's messages that are under way. The network carries snapshots, and the originals are watched for change. */
export class Outbox {
  private readonly underWay: Sent[] = [];

  /** Returns what the network is to carry. */
  add(original: Message, receivers: string | readonly string[], step: number): Message {
    const snapshot = detached(original, 'sent a message');
    this.underWay.push({
      original,
      snapshot,
      step,
      awaited: Array.isArray(receivers) ? receivers.slice() : [receivers],
    });
    return snapshot;
  }

  arrived(snapshot: Message, receiver: string): void {
    const at = this.underWay.findIndex((sent) => sent.snapshot === snapshot);
    const awaited = this.underWay[at]?.awaited;
    if (!awaited?.includes(receiver)) return;
    if (awaited.length === 1) this.underWay.splice(at, 1);
    else awaited.splice(awaited.indexOf(receiver), 1);
  }

  check(): void {
    const { underWay } = this;
    for (const sent of underWay) if (!matches(sent.original, sent.snapshot)) complain(sent);
    while (underWay.length > MOST_WATCHED) underWay.shift();
  }
}

/** A copy that later changes cannot reach. `act` says what the handler did with the value. */
export function detached<Value>(value: Value, act: string, copy = shapedCopy): Value {
  try {
    return copy(value);
  } catch (error) {
    if (!isError(error) || error.name !== 'RangeError') throw error;
    return refuse('exception', `${act} that contains itself, or is nested too deeply. Use plain data`);
  }
}

function complain({ original, snapshot, step, awaited }: Sent): never {
  const change = firstDifference(toJson(snapshot), toJson(original), 'message');
  const detail = change ? `: ${change.path} was ${change.before} and is now ${change.after}` : '';
  return refuse(
    'exception',
    `changed a message after it was sent. The ${typeOf(snapshot)} of step ${step} had not reached ${awaited[0]}${detail}. Send a copy, or replace the value rather than change it`,
  );
}
