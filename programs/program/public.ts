/** `squall-sim/program`: what a program can tell the simulator. Outside a simulation these do nothing. */

interface Simulator {
  record(f: string, value: unknown): void;
  sometimes(mark: string): void;
  always(condition: unknown, message: string): void;
}

const simulator = (): Simulator | undefined => Reflect.get(globalThis, Symbol.for('squall-sim.program'));

/** Adds a fact, such as `elected`, to the history that the checkers read. */
export function record(f: string, value?: unknown): void {
  simulator()?.record(f, value);
}

/** Marks a situation that some runs should reach. A soak calls out the marks that none did. */
export function sometimes(mark: string): void {
  simulator()?.sometimes(mark);
}

/** Ends the run with a violation of `assertion` unless the condition holds. A `catch` does not hide that. */
export function always(condition: unknown, message: string): void {
  simulator()?.always(condition, message);
}
