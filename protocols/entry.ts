import type { Protocol } from '../sim/index.ts';

/** A built-in protocol with one rule broken on purpose. */
export interface Flaw extends Protocol {
  /** The name of the correct protocol. */
  readonly flawOf: string;
  /** The property that it must be caught breaking. */
  readonly breaks: string;
  /** A fault that is on only when named, and without which the flaw does no harm. */
  readonly needs?: 'torn';
}

export function isFlaw(protocol: Protocol): protocol is Flaw {
  return 'flawOf' in protocol;
}
