/** What both sides of a connection to Postgres know, and need not say again. */

export interface Column {
  readonly name: string;
  readonly type: number;
  readonly isBinary: boolean;
}

/** A prepared statement. The server gives its types and columns if it is asked to describe it. */
export interface Statement {
  readonly sql: string;
  types: readonly number[];
  columns?: readonly Column[];
}

/** A statement with its parameters, ready to run. */
export interface Portal {
  readonly statement: Statement;
  /** The formats that the client wants its columns in. */
  readonly formats: readonly number[];
}

/** A message of the client's that the server has yet to answer. The server answers in order. */
export interface Awaited {
  readonly kind: 'describe' | 'execute' | 'query' | 'sync';
  readonly statement?: Statement;
  readonly formats?: readonly number[];
  readonly isRoutine?: boolean;
}

export class Session {
  readonly statements = new Map<string, Statement>();
  readonly portals = new Map<string, Portal>();
  readonly awaited: Awaited[] = [];
}

/** A list of formats has one for each value, or one for all, or none if all are text. */
export function isBinaryAt(formats: readonly number[], at: number): boolean {
  return formats[formats.length === 1 ? 0 : at] === 1;
}
