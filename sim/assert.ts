/**
 * The engine calls this where it finds one of its own rules broken. That is Squall's fault and not the protocol's, so
 * the error is never turned into a violation: it ends the command without a verdict. Callers test the rule themselves,
 * since a call on every step would use up what V8 is willing to inline.
 */
export function assertionFailed(rule: string): never {
  const message = `Squall broke its own rule that ${rule}. Please report this, with the command and the seed.`;
  throw Object.assign(new Error(message), { name: 'EngineError' });
}
