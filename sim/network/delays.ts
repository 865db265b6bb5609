export const NEVER = -1;
/** The message waits until its receiver has just timed out or restarted, when news from the past does most harm. */
export const AMBUSH = -2;
/** The message is lost, and no further try gets through. A segment takes its connection with it. */
export const SEVERED = -3;

/** Draws the fate of each message of a seeded run. All that it learns of one is whether its receiver has a timer set. */
export interface Delays {
  /** How long a message takes: NEVER if it is lost, or AMBUSH. */
  delayMs(receiverHasTimer: boolean): number;
  /** How long after a delivery the message arrives again: NEVER if it does not, or AMBUSH. */
  echoMs(receiverHasTimer: boolean): number;
}

/** Every message arrives once, in order, after 1 ms. */
export const PERFECT_NETWORK: Delays = { delayMs: () => 1, echoMs: () => NEVER };
