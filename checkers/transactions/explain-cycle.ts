import { show, toJson } from '../../history/plain-data.ts';
import type { CycleMember, Violation } from '../../history/verdict.ts';
import { READ_LATER, REALTIME, RW, WR, WRITTEN_LATER } from './graph.ts';
import type { Dependency } from './short-cycle.ts';
import { identityOf, valueText } from './steps.ts';
import { NONE, OK, type Transactions } from './transactions.ts';

const MOST_IN_MESSAGE = 6;

/** Puts a cycle into words. Its transactions are named T1, T2 and so on, from the one that began first. */
export function explainCycle(transactions: Transactions, found: readonly Dependency[]): Omit<Violation, 'property'> {
  const first = found.reduce((best, { from }, at) => (from < found[best]!.from ? at : best), 0);
  const edges = [...found.slice(first), ...found.slice(0, first)];
  const cycle = edges.map((edge, at): CycleMember => {
    const { from, kind, fromStep } = edge;
    const [name, next] = [`T${at + 1}`, `T${((at + 1) % edges.length) + 1}`];
    const keys = [fromStep, edges.at(at - 1)!.toStep]
      .filter((step) => step !== NONE)
      .map((step) => transactions.keyOf(step));
    return {
      name,
      process: transactions.processOf(from),
      operations: [transactions.invoked[from]!, transactions.completed[from]!].filter((line) => line !== NONE),
      steps: transactions.textOf(from, keys),
      edge: kind & REALTIME ? 'realtime' : kind & RW ? 'rw' : kind & WR ? 'wr' : 'ww',
      ...(fromStep !== NONE && { key: toJson(keys[0]) }),
      reason: reasonOf(transactions, edge, name, next),
    };
  });
  const witnesses = edges.flatMap((edge) => witnessOf(transactions, edge) ?? []);
  const involved = [...edges.map(({ from }) => from), ...witnesses.map((read) => transactions.owner[read]!)];
  const told = cycle.slice(0, MOST_IN_MESSAGE);
  const reasons = told.map(({ reason }) => reason).join('; ') + (cycle.length > told.length ? '; and so on' : '');
  const names = told.map(({ name, process, steps }) => `${name} is process ${process}'s ${steps}`).join('; ');
  return {
    message: `${cycle.length} transactions must each come before the next, in a cycle: ${reasons}. ${names}`,
    operations: [...new Set(involved.map((one) => transactions.lineOf(one)))].sort((a, b) => a - b),
    cycle,
  };
}

/** The read that puts two appends in order. It is the first to show the earlier one, with the later one if any read does. */
function witnessOf(transactions: Transactions, { kind, fromStep, toStep }: Dependency): number | undefined {
  if (transactions.kind !== 'list-append' || kind & (REALTIME | RW | WR)) return undefined;
  const reads = transactions.stepsOn(transactions.keyId[fromStep]!).filter((step) => !transactions.isWrite[step]);
  const firstWith = (append: number): number | undefined => reads.find((read) => shows(transactions, read, append));
  return firstWith(toStep) ?? firstWith(fromStep);
}

function shows({ value }: Transactions, read: number, append: number): boolean {
  return (value[read] as readonly unknown[]).some((element) => identityOf(element) === identityOf(value[append]));
}

/** Why one append comes before another. An append that no read shows comes after all that were read. */
function appendOrderText(transactions: Transactions, edge: Dependency, from: string, to: string): string {
  const { owner, value, outcome, completed, invoked } = transactions;
  const read = witnessOf(transactions, edge)!;
  const [reader, writer] = [owner[read]!, owner[edge.toStep]!];
  const later = valueText(value[edge.toStep]);
  const seen = `process ${transactions.processOf(reader)} read it`;
  const opening = `${from} appended ${valueText(value[edge.fromStep])} to key ${show(transactions.keyOf(read))}`;
  if (shows(transactions, read, edge.toStep)) return `${opening}, and ${seen} before ${to}'s ${later}`;
  const wasAcknowledged = outcome[writer] === OK && completed[writer]! < invoked[reader]!;
  const fate = wasAcknowledged ? ', which had been acknowledged and is in no read, as if overwritten' : '';
  return `${opening}, and ${seen} without ${to}'s ${later}${fate}`;
}

function reasonOf(transactions: Transactions, edge: Dependency, from: string, to: string): string {
  const { kind, fromStep, toStep } = edge;
  if (kind & REALTIME) return `${from} completed before ${to} began`;
  const key = `key ${show(transactions.keyOf(fromStep))}`;
  const [earlier, later] = [fromStep, toStep].map((step) => valueText(transactions.value[step]));
  if (transactions.kind === 'list-append') {
    if (kind & WR) return `${from} appended ${earlier} to ${key}, and ${to} read it`;
    if (kind & RW) return `${from} read ${key} as ${earlier}, without the ${later} that ${to} appended`;
    return appendOrderText(transactions, edge, from, to);
  }
  if (kind & WR) return `${from} wrote ${earlier} to ${key}, and ${to} read it`;
  const overwritten = `${from} ${kind & RW ? `read ${key} as ${earlier}` : `wrote ${earlier} to ${key}`}, and ${to} wrote the later ${later}`;
  if (kind & WRITTEN_LATER) return `${overwritten} (${to} began after ${earlier} was acknowledged or read)`;
  if (kind & READ_LATER) return `${overwritten} (a read of ${later} began after ${earlier} was acknowledged or read)`;
  return `${overwritten} (${versionOrderText(transactions, fromStep, toStep, to)})`;
}

/** Why a write follows the version that a read saw, where real time plays no part. */
function versionOrderText(transactions: Transactions, read: number, write: number, writer: string): string {
  const { owner, isWrite, value } = transactions;
  const seen = identityOf(value[read]);
  const sharing = transactions.stepsOn(transactions.keyId[read]!).filter((step) => identityOf(value[step]) === seen);
  if (!sharing.some((step) => isWrite[step])) return 'the initial state comes first';
  if (sharing.some((step) => owner[step] === owner[write])) return `${writer} had read ${valueText(value[read])} too`;
  return `${valueText(value[read])} follows from the initial state by updates that each read the value before`;
}
