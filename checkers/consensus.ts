import { type History, NEMESIS, type Operation } from '../history/operation.ts';
import { sameValue, show } from '../history/plain-data.ts';
import { type Judgement, judgementOf, unknown, type Violation } from '../history/verdict.ts';

/**
 * Judges `propose` and `decide` facts, and reports the first breach of each property.
 *
 * - agreement: no two processes decide differently.
 * - validity: a decided value was proposed before.
 * - integrity: a process never changes its decision. Repeating it is allowed.
 * - termination: if anything was proposed, every process that a `deadline` fact lists has decided by then.
 */
export function consensusChecker(history: History): Judgement {
  const proposals: unknown[] = [];
  const decisions: number[] = [];
  const violations: Violation[] = [];
  for (let at = 0; at < history.length; at++) {
    const line = history[at]!;
    if (line.f === 'propose') proposals.push(line.value);
    else if (isDecision(line)) judgeDecision(history, at, proposals, decisions, violations);
    else if (line.f === 'deadline' && line.process === NEMESIS && proposals.length > 0) {
      judgeDeadline(history, at, decisions, violations);
    }
  }
  return judgementOf(violations);
}

/** Judges a history on its own, where one that holds no decision has tested nothing. */
export function checkConsensus(history: History): Judgement {
  const judgement = consensusChecker(history);
  return judgement.verdict === 'valid' && !history.some(isDecision) ? unknown('nothing was ever decided') : judgement;
}

export function isDecision(line: Operation): boolean {
  return line.f === 'decide' && (line.type === 'info' || line.type === 'ok');
}

/** `decisions` holds the position of each distinct pair of process and value so far. */
function judgeDecision(
  history: History,
  at: number,
  proposals: readonly unknown[],
  decisions: number[],
  violations: Violation[],
): void {
  const line = history[at]!;
  let repeated = false;
  for (const earlierAt of decisions) {
    const earlier = history[earlierAt]!;
    const sameProcess = earlier.process === line.process;
    if (sameValue(earlier.value, line.value)) repeated ||= sameProcess;
    else if (isNews(violations, sameProcess ? 'integrity' : 'agreement')) {
      const link = sameProcess ? 'then changed its mind and' : `but ${line.process}`;
      violations.push({
        property: sameProcess ? 'integrity' : 'agreement',
        kind: 'safety',
        message: `${earlier.process} ${decided(earlier, earlierAt)}, ${link} ${decided(line, at)}`,
        operations: [earlierAt, at],
      });
    }
  }
  if (repeated) return;
  decisions.push(at);
  if (!proposals.some((value) => sameValue(value, line.value)) && isNews(violations, 'validity')) {
    const message = `${line.process} ${decided(line, at)}, which nobody had proposed`;
    violations.push({ property: 'validity', kind: 'safety', message, operations: [at] });
  }
}

function judgeDeadline(history: History, at: number, decisions: readonly number[], violations: Violation[]): void {
  const deadline = history[at]!;
  if (!Array.isArray(deadline.value)) return;
  const undecided = deadline.value.filter(
    (name) => !decisions.some((made) => String(history[made]!.process) === String(name)),
  );
  if (undecided.length === 0 || !isNews(violations, 'termination')) return;
  const calmAt = history.findLastIndex((line, index) => index < at && line.f === 'calm' && line.process === NEMESIS);
  const since = calmAt < 0 ? '' : `, although all faults had healed ${when(history[calmAt]!, calmAt)}`;
  const message = `${undecided.join(', ')} had still not decided ${when(deadline, at)}${since}`;
  violations.push({ property: 'termination', kind: 'liveness', message, operations: [at] });
}

function isNews(violations: readonly Violation[], property: string): boolean {
  return !violations.some((violation) => violation.property === property);
}

function decided(line: Operation, at: number): string {
  return `decided ${show(line.value)} ${when(line, at)}`;
}

function when(line: Operation, at: number): string {
  return line.time === undefined ? `at entry ${at + 1}` : `at ${line.time} ms`;
}
