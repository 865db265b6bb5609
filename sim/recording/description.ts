/** How a trace describes a message, for stories and reports. */
import type { Json } from '../../history/plain-data.ts';

/** One decoded message of a wire protocol. A segment may hold several. */
export interface Part {
  readonly name?: string;
  readonly fields?: Readonly<Record<string, Json>>;
  /** The body, if it is JSON or text. */
  readonly body?: Json;
  /** A short form of any other body, such as `4 bytes: 20 02 00 00`. */
  readonly binary?: string;
}

export interface Description {
  /** The message in one line. With `parts`, it is what is left to say after them. */
  readonly text?: string;
  /** The decoded messages that end in this segment. */
  readonly parts?: readonly Part[];
  /** Those messages in full, on several lines. */
  readonly detail?: string;
  /** The segment ends in the middle of a message, whose rest comes in a later one. */
  readonly isPartial?: true;
  /** All that the segment carries is routine, as a login is. */
  readonly isRoutine?: true;
}
