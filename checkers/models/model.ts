/** One operation as a model sees it: an invocation joined with its completion. Failed operations never reach a model. */
export interface Call {
  readonly f: string;
  /** The value of the invocation. An absent value is null. */
  readonly input: unknown;
  /** The value of the `ok` completion, and undefined when the call is indeterminate. */
  readonly output: unknown;
  /** The call ended in `info` or never ended, so any output will do. The checker itself tries leaving it out. */
  readonly indeterminate: boolean;
}

/** What one key of a correct system does, one call at a time. States are plain data, compared by structure. */
export interface Model<State = unknown> {
  readonly initial: State;
  /** The state after `call`, or undefined if it could not have given its output in `state`. Must not change `state`. */
  step(state: State, call: Call): State | undefined;
  /** A name for messages. */
  readonly name?: string;
  /** The values of `f` that the model knows. Any other is then bad input, rather than a violation. */
  readonly operations?: readonly string[];
  /** Whether `call` leaves unchanged every state in which it is possible. A model with this is checked much faster. */
  readOnly?(call: Call): boolean;
  /** What is wrong with the form of `call`, if anything. Such a call is bad input, rather than a violation. */
  malformed?(call: Call): string | undefined;
}
