/** What a diagram shows, as plain data. A scene holds the finished words; layout.ts decides where they go. */

export interface Lane {
  readonly id: string;
  readonly role: string;
}

/** A line of words beside a row. */
export interface Note {
  readonly text: string;
  /** The rest of the sentence, for where there is room. */
  readonly more?: string;
  /** The other steps that a violation names. */
  readonly related?: readonly number[];
  readonly tone: 'change' | 'file' | 'send' | 'fact' | 'idle' | 'fault' | 'involved' | 'violation' | 'difference';
}

/** Where a message came from. */
export interface Origin {
  readonly lane: number;
  /** The row that sent it, or -1 if that is before the first row. */
  readonly row: number;
  /** A remark such as `duplicate`, for a message that did not simply arrive. */
  readonly remark?: string;
  readonly isDuplicate?: boolean;
}

/** One step, or something that happened between two steps, such as the loss of a message. */
export interface Row {
  /**
   * `message` is a delivery, and `lost` a loss. `local` is a timer or a request at one node, and `fault` a fault of one
   * node. `band` is a step of the whole cluster, such as a partition. `aside` is an event between two steps. Every
   * report.html stores these names.
   */
  readonly kind: 'message' | 'lost' | 'local' | 'fault' | 'band' | 'aside';
  /** The number of this step, or else of the one before. */
  readonly step: number;
  readonly isStep: boolean;
  readonly timeMs: number;
  /** The node that acts. For lost messages, each node that one was meant for. */
  readonly lanes: readonly number[];
  readonly origin?: Origin;
  readonly label: string;
  readonly notes: Note[];
  /** A key that is equal for the same event in two runs of one schedule. */
  readonly key: string;
  readonly detail: Detail;
}

/** A part of a node's state: its name, and its value before a step and, if that differs, after. */
export type Field = readonly [name: string, before: string, after?: string];

/** What the page shows when a row is chosen. */
export interface Detail {
  readonly sentence: string;
  /** The message in full, which may take several lines. */
  readonly payload?: string;
  readonly state?: readonly Field[];
  readonly effects: readonly Effect[];
}

export interface Effect {
  readonly text: string;
  /** What became of a message that was sent. */
  readonly fate?: string;
  /** What was written to the disk or logged, where the text has only part of it. */
  readonly data?: string;
}

/**
 * The rows during which a crash, pause or partition lasts. `firstRow` is -1 if it began before the diagram does, and
 * `lastRow` is the number of rows if it never ends.
 */
export interface FaultSpan {
  readonly kind: 'down' | 'paused' | 'partition';
  readonly lane?: number;
  readonly text: string;
  readonly firstRow: number;
  readonly lastRow: number;
}

export interface PlacedViolation {
  /** The message, in the words of a story. */
  readonly message: string;
  /** Its row, if that is shown. */
  readonly row?: number;
  /** The other steps that it names, of those that are shown. */
  readonly related: readonly number[];
}

export interface Scene {
  /** The protocol and its verdict. */
  readonly title: string;
  readonly lanes: readonly Lane[];
  readonly rows: readonly Row[];
  /** The fault spans. Every report.html stores them under this key. */
  readonly spells: readonly FaultSpan[];
  /** The row to open at. */
  readonly focus: number;
  /** The row of the gravest violation, if that is shown. */
  readonly violationRow?: number;
  /** The run's violations, in their order. */
  readonly violations: readonly PlacedViolation[];
  /** Says which steps are shown, if not all are. */
  readonly excerpt?: string;
}

export function hasNote(row: Row, tone: Note['tone']): boolean {
  return row.notes.some((note) => note.tone === tone);
}

/** Whether a row is a violation, or is named by one. */
export function isRinged(row: Row): boolean {
  return hasNote(row, 'violation') || hasNote(row, 'involved');
}
