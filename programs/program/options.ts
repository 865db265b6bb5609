/** Where a node stands in its cluster. */
export interface Placement {
  /** The node's id, which is also its host name. */
  readonly self: string;
  /** Its place among the nodes of its role, from 0. */
  readonly index: number;
  /** The ids of a role's nodes. Default: its own role, itself included. */
  nodes(role?: string): readonly string[];
}

type PerNode<Value> = Value | ((placement: Placement) => Value);

export interface ProgramOptions {
  /** What follows the file's name in `process.argv`. */
  readonly args?: PerNode<readonly (string | number)[]>;
  /** All of `process.env`: nothing is inherited. */
  readonly env?: PerNode<Readonly<Record<string, string | number | boolean | undefined>>>;
  /** Files and folders of the program's package, by relative path, that each node's working directory starts with. */
  readonly files?: readonly string[];
  /** For a package that cannot be simulated: by its name, the file to import instead. */
  readonly alias?: Readonly<Record<string, string | { readonly href: string }>>;
  /** What a node runs from its first deploy on, on the same disk. Each part defaults to the present one. */
  readonly next?: Pick<ProgramOptions, 'args' | 'env'> & { readonly file?: string | { readonly href: string } };
  /** How long the program may run on after the SIGTERM of a deploy. Default: 30,000. */
  readonly graceMs?: number;
  /** A supervisor starts the program again after any exit or uncaught error, which is then no violation. */
  readonly restart?: boolean;
}
