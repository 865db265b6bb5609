import type { Options, Protocol } from '../sim/api/protocol.ts';

/** An adapter makes a whole protocol from the path of a program that was written for another test bench. */
export interface Adapter {
  /** A source that begins with this names such a program. Saved runs store it. */
  readonly prefix: string;
  /** The folder of Squall's that holds its code. */
  readonly folder: string;
  /** What messages call such a program. */
  readonly noun: string;
  /** What to tell someone who gave such a program where a protocol's module was expected. */
  readonly hint: string;
  load(path: string): Promise<Protocol>;
  /** The flags that follow the program's path on a command line. */
  flags(options: Options): string[];
  /** The options that those flags give, and which so need no flag of their own. */
  defaults(options: Options): Options;
}
