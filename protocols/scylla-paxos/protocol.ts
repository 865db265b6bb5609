import { conditionalRegister, OPERATORS } from '../../checkers/models/conditional-register.ts';
import { type Actor, defineProtocol, InputError, type Invocation, type Protocol } from '../../sim/index.ts';
import { clientWorkload, type Turn } from '../workloads/clients.ts';
import { Coordinator, type Register, type ScyllaContext } from './coordinator.ts';
import { describe, type Row, type ScyllaMessage } from './messages.ts';
import { EMPTY_ROW, replicaStep } from './replica.ts';
import { RULES, type Rules } from './rules.ts';

const MOST_KEYS = 100;
const LINES_REMEMBERED = 20;

export function scyllaPaxos(name: string, description: string, rules: Rules): Protocol {
  return defineProtocol({
    name,
    description,
    options: { nodes: 3, clients: 3, keys: 2 },
    build({ nodes, clients, keys: count }) {
      if (!Number.isInteger(count) || count < 1 || count > MOST_KEYS) {
        throw new InputError(`the number of keys must be a whole number from 1 to ${MOST_KEYS}, not ${count}.`);
      }
      const keys = Array.from({ length: count }, (_, at) => 'xyz'[at] ?? `k${at + 1}`);
      return {
        roles: { nodes: { count: nodes, actor: node(rules, nodes, keys) } },
        workload: clientWorkload({
          clients,
          model: conditionalRegister,
          strict: true,
          next: (turn) => next(turn, keys),
        }),
        sometimes: [
          'finished an earlier proposal',
          'repaired a replica',
          'a condition was not met',
          'a write was refused',
        ],
        describe,
      };
    },
  });
}

export const SCYLLA_PAXOS = scyllaPaxos(
  'scylla-paxos',
  "Scylla's lightweight transactions: keyed compare-and-set registers, with a Paxos round for each operation",
  RULES,
);

/** Each node is a replica of every key, and the coordinator of the requests that it is given. */
function node(rules: Rules, replicas: number, keys: readonly string[]): Actor<Record<string, Register>, ScyllaMessage> {
  const coordinator = new Coordinator(rules, replicas);
  return {
    start(context: ScyllaContext) {
      const registers: Record<string, Register> = {};
      for (const key of keys) {
        const row = (context.read(key) as Row | undefined) ?? EMPTY_ROW;
        const highest = (context.read(`ballot of ${key}`) as number | undefined) ?? 0;
        registers[key] = { row, queue: [], round: null, timeouts: 0, highest };
      }
      return registers;
    },
    request(registers, request, context: ScyllaContext) {
      const key = keys.find((known) => known === request.key);
      if (key === undefined) context.reply(request.id, 'fail', undefined, `the keys are ${keys.join(', ')}`);
      else coordinator.request(registers[key]!, key, request, context);
    },
    timer: (registers, key, context: ScyllaContext) => coordinator.timeout(registers[key]!, key, context),
    message(registers, message, from, context: ScyllaContext) {
      const register = registers[message.key]!;
      if (message.type === 'promise' || message.type === 'accept' || message.type === 'refuse') {
        coordinator.message(register, message, from, context);
        return;
      }
      const { row, reply } = replicaStep(rules, register.row, message);
      if (row !== register.row) {
        register.row = row;
        context.write(message.key, row);
        context.sync();
      }
      if (reply) context.send(from, reply);
    },
    snapshot: (registers) => Object.fromEntries(keys.map((key) => [key, summary(registers[key]!)])),
  };
}

/** What a reader of a story needs of a register. The messages show the rest. */
function summary({ row, round, queue }: Register): object {
  return {
    holds: row.data.value,
    promised: row.promised,
    accepted: row.accepted.ballot,
    committed: row.committed.ballot,
    promises: round?.phase === 'prepare' ? round.reports.map((report) => report.from) : [],
    accepts: round?.phase === 'propose' ? round.accepts : [],
    refusals: round?.refusals.map((refusal) => refusal.from) ?? [],
    queued: Math.max(0, queue.length - 1),
  };
}

/** Every write is of a new number, so each answer says which write it saw. */
function next({ random, serial, history }: Turn, keys: readonly string[]): Invocation {
  // Earlier keys get more of the traffic, since most failures need several operations on one.
  const key = keys[Math.min(random.below(keys.length), random.below(keys.length))]!;
  const kind = random.below(3);
  if (kind === 0) return { f: 'read', key, value: null };
  if (kind === 1) return { f: 'write', key, value: serial };
  const seen = history
    .slice(-LINES_REMEMBERED)
    .findLast((line) => line.type === 'ok' && line.key === key && typeof line.value === 'number');
  const expected = seen && random.chance(0.7) ? (seen.value as number) : Math.max(0, serial - 1 - random.below(4));
  return { f: 'compare-and-set', key, value: [random.pick(OPERATORS), expected, serial] };
}
