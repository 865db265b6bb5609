/** The messages of LastVoting, and the rules that its flaws replace. */

/** The messages of a phase: `begin` calls everyone into it, and the others are its four rounds. */
export type RoundMessage = { readonly phase: number } & (
  | { readonly type: 'begin' }
  | { readonly type: 'estimate'; readonly x: string; readonly ts: number }
  | { readonly type: 'pick'; readonly value: string }
  | { readonly type: 'ack' }
  | { readonly type: 'decision'; readonly value: string }
);

/** What a process must not forget. */
export interface Durable {
  /** The current phase, which is 0 until the process first takes part. */
  phase: number;
  /** Its estimate of the decision: its client's value at first, and null before that. */
  x: string | null;
  /** The phase in which it last took a coordinator's pick for its estimate, or 0. */
  ts: number;
}

export interface Rules {
  /** Whether a process in `phase` has closed the round that a message belongs to. */
  isClosed(message: RoundMessage, phase: number): boolean;
  /** What goes to the disk. */
  stored(process: Durable): Durable;
}

export const RULES: Rules = {
  isClosed: (message, phase) => message.phase < phase,
  stored: ({ phase, x, ts }) => ({ phase, x, ts }),
};
