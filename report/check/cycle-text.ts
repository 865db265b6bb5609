import type { CycleMember, Violation } from '../../history/verdict.ts';
import { columns } from '../../history/words.ts';

export const MOST_MEMBERS = 20;

export function cycleHeadline(cycle: readonly CycleMember[]): string {
  return `no order fits these ${cycle.length} transactions, since each must come before the next, in a cycle`;
}

/** A cycle as a table of its transactions, and then one of its edges. `placeOf` says where a transaction is found. */
export function cycleLines(
  property: string,
  cycle: readonly CycleMember[],
  placeOf?: (member: CycleMember) => string,
): string[] {
  const shown = cycle.slice(0, MOST_MEMBERS);
  const members = shown.map((member) => [
    member.name,
    ...(placeOf ? [placeOf(member)] : []),
    `process ${member.process}`,
    member.steps,
  ]);
  const edges = shown.map(({ name, edge, reason }, at) => [
    `${name} → ${cycle[(at + 1) % cycle.length]!.name}`,
    edge,
    reason,
  ]);
  const rest = cycle.length > shown.length ? [`and ${cycle.length - shown.length} more, which --json lists`] : [];
  const rows = [...columns(members, '  '), ...columns(edges, '  '), ...rest];
  return [`${property}: ${cycleHeadline(cycle)}:`, ...rows.map((row) => `  ${row}`)];
}

/** The consistency models that any of the violations rules out, weakest first. */
export function ruledOutBy(violations: readonly Violation[]): readonly string[] {
  return violations.reduce<readonly string[]>(
    (most, { rulesOut = [] }) => (rulesOut.length > most.length ? rulesOut : most),
    [],
  );
}

/** One sentence, or none for violations that are not of transactions. */
export function ruledOutLines(violations: readonly Violation[]): string[] {
  const models = ruledOutBy(violations);
  return models.length === 0 ? [] : [`The history rules out: ${models.join(', ')}.`];
}
