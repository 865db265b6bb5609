import { checkLinearizability } from '../../checkers/linearizability/index.ts';
import type { History, Operation } from '../../history/operation.ts';
import type { Judgement } from '../../history/verdict.ts';
import { ERROR, hasErrorCode } from '../wire.ts';

/** The search for an order gives up after this many steps, at the same point on every machine. */
const CHECKER_STEPS = 20_000_000;

/** Checks linearizability. Error 20 claims that the key was never written, so it is judged as a read of null. */
export function checkRegisters(history: History): Judgement {
  const lines = [...history];
  const invocations = new Map<Operation['process'], number>();
  for (const [at, line] of history.entries()) {
    if (line.type === 'invoke') invocations.set(line.process, at);
    if (line.type !== 'fail' || line.f === 'write' || !hasErrorCode(line.error, ERROR.keyDoesNotExist)) continue;
    const invoked = invocations.get(line.process)!;
    lines[invoked] = { ...history[invoked]!, f: 'read', value: null };
    lines[at] = { ...line, type: 'ok', f: 'read', value: null, error: undefined };
  }
  const judgement = checkLinearizability(lines, { model: 'cas-register', maxSteps: CHECKER_STEPS });
  const violations = judgement.violations.map((violation) =>
    violation.operations?.some((at) => lines[at] !== history[at])
      ? { ...violation, message: `${violation.message}. Error 20 (the key does not exist) counts as a read of null` }
      : violation,
  );
  return { ...judgement, violations };
}
