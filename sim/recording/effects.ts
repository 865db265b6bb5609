import type { Json } from '../../history/plain-data.ts';

/** What a handler did to its node's disk or timers, as a trace has it. `text` tells what became of a program's files. */
export type Effect = { readonly node: string } & (
  | { readonly event: 'write'; readonly key: string; readonly value: Json; readonly text?: string }
  | { readonly event: 'sync'; readonly text?: string }
  | { readonly event: 'set-timer'; readonly name: string; readonly minMs: number; readonly maxMs: number }
  | { readonly event: 'cancel-timer'; readonly name: string }
);
