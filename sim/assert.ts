/**
 * Holds the engine to one of its own rules. A broken rule is Squall's fault and not the protocol's, so the error is
 * never turned into a violation: it ends the command without a verdict.
 */
export function assert(holds: boolean, rule: string): asserts holds {
  if (!holds) fail(rule);
}

function fail(rule: string): never {
  const message = `Squall broke its own rule that ${rule}. Please report this, with the command and the seed.`;
  throw Object.assign(new Error(message), { name: 'EngineError' });
}
