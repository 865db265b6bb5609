/** A path, or a `file:` URL. */
type Place = string | { readonly href: string };

export interface ServiceOptions {
  /** The server's executable. Default: the first on PATH, or else the newest that the system's packages installed. */
  readonly executable?: Place;
  /** Lines of the server's configuration, such as `{ statement_timeout: '2s' }`. */
  readonly settings?: Readonly<Record<string, string | number | boolean>>;
  /** A client whose machine has crashed is noticed within this long, and its locks are released. Default: 10,000. */
  readonly deadClientMs?: number;
}

export interface PostgresOptions extends ServiceOptions {
  /** A file of SQL, or a folder of them, which `psql` runs in the order of their paths. Every run starts from what it leaves. */
  readonly schema?: Place;
}

export interface RedisOptions extends ServiceOptions {
  /** Whether a crash keeps the data, as with `appendfsync always`. Default: true. */
  readonly durable?: boolean;
}
