import type { Violation } from '../../history/verdict.ts';

/** A handler throws this to end the run with a violation of `property`. The cluster adds the node and the step. */
export class Breach extends Error {
  override readonly name = 'Breach';
  readonly property: string;

  constructor(property: string, message: string) {
    super(message);
    this.property = property;
  }
}

/** The violation that a thrown value stands for. Bad input and the engine's own faults are thrown on. */
export function violationOf(thrown: unknown, where: string): Violation {
  // The error is read by its shape, since an error made in another realm is no instance of this one's classes.
  const { name, message, stack, property } = Object(thrown) as Partial<Breach> | Partial<Error & { property: never }>;
  if (name === 'InputError' || name === 'EngineError') throw thrown;
  if (name === 'Breach' && property) return { property, kind: 'safety', message: `${where}: ${message}`, stack };
  const text = typeof message === 'string' ? `${name ?? 'Error'}: ${message}` : String(thrown);
  return { property: 'exception', kind: 'safety', message: `${where}: threw ${text}`, stack };
}

/** Checks what a handler returned, since work that waits for a promise would happen outside the seed's control. */
export function refusePromise(result: unknown): void {
  if (result === undefined || typeof (result as Partial<Promise<unknown>> | null)?.then !== 'function') return;
  (result as Promise<unknown>).then(undefined, () => {});
  throw new Breach(
    'exception',
    'the handler returned a promise. Handlers are synchronous: keep what you wait for in the state, and go on in a later handler',
  );
}
