import type { Json } from '../../history/plain-data.ts';

/** What a hosted actor did, in its own words. */
export interface Told {
  readonly text: string;
  /** The file that it is about, as `text` names it. */
  readonly file?: string;
  /** The connections whose clients `text` names, in that order. */
  readonly streams?: readonly string[];
  /** It tells of an injected fault. */
  readonly isFault?: true;
}

/**
 * What a handler did to its node's disk or timers, as a trace has it. A `note` is what else a hosted actor has to tell,
 * such as what it read. The `value` of a program's write is the data.
 */
export type Effect = { readonly node: string } & (
  | ({ readonly event: 'write'; readonly key: string; readonly value: Json } & Partial<Told>)
  | ({ readonly event: 'sync' } & Partial<Told>)
  | ({ readonly event: 'note' } & Told)
  | { readonly event: 'set-timer'; readonly name: string; readonly minMs: number; readonly maxMs: number }
  | { readonly event: 'cancel-timer'; readonly name: string }
);

type WithoutNode<One> = One extends { readonly event: 'write' | 'sync' | 'note' } ? Omit<One, 'node'> & Told : never;

/** An effect that a hosted actor reports itself. */
export type HostEffect = WithoutNode<Effect>;
