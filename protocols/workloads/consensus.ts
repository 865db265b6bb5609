import { consensusChecker, isDecision } from '../../checkers/consensus.ts';
import { type Clients, InputError, type Workload } from '../../sim/index.ts';
import { checkConsensusOptions } from './option-keys.ts';

const MOST_VALUES = 100;

export interface ConsensusWorkloadOptions {
  /** The role whose nodes are asked to propose. Default: the first role. */
  readonly proposers?: string;
  /** The role whose nodes must all decide once faults have healed. Default: the first role. */
  readonly deciders?: string;
  /** How many values each proposer is given, one after another. Default: 1. */
  readonly values?: number;
}

/**
 * Gives each proposer a value of its own in a `propose` request, and a new one after each restart. Nodes report a
 * decision with `context.record('decide', value)`. Checks agreement, validity, integrity and termination.
 */
export function consensusWorkload(options: ConsensusWorkloadOptions = {}): Workload {
  checkConsensusOptions(options);
  const { proposers, deciders, values = 1 } = options;
  if (!Number.isInteger(values) || values < 1 || values > MOST_VALUES) {
    throw new InputError(`the number of values must be a whole number from 1 to ${MOST_VALUES}, not ${values}.`);
  }
  return {
    drive: (clients) => (clients.healed ? askTheUnasked(clients, proposers) : askAll(clients, proposers, values)),
    checkers: [consensusChecker],
    progressed: (history) => history.some(isDecision),
    progressLabel: 'decided',
    unanswered: ['propose'],
    proposers: (nodes) => nodes(proposers).flatMap((node) => Array<string>(values).fill(node)),
    goal(nodes) {
      const due = nodes(deciders);
      const decided: (string | number)[] = [];
      return {
        due,
        met(line) {
          const isNews = isDecision(line) && due.includes(String(line.process)) && !decided.includes(line.process);
          if (isNews) decided.push(line.process);
          return decided.length === due.length;
        },
      };
    },
  };
}

function askAll(clients: Clients, proposers: string | undefined, valuesEach: number): void {
  const { random, timeoutMs } = clients;
  const ids = clients.nodes(proposers);
  /** By place in `ids`: whether the node has a value. */
  const isAsked = ids.map(() => false);
  let values = 0;
  const give = (node: string): boolean => {
    const isTaken = clients.request(node, { f: 'propose', value: `v${values + 1}` });
    if (isTaken) values++;
    return isTaken;
  };
  const ask = (place: number): void => {
    isAsked[place] ||= give(ids[place]!);
  };
  const spreadMs = random.halved(timeoutMs, 2);
  for (let place = 0; place < ids.length; place++) clients.after(random.below(spreadMs), () => ask(place));
  for (let round = 1; round < valuesEach; round++) {
    ids.forEach((node, place) => {
      clients.after(random.below(2 * timeoutMs), () => isAsked[place] && give(node));
    });
  }
  clients.onRestart((node) => {
    const place = ids.indexOf(node);
    if (place >= 0) isAsked[place] = give(node);
  });
}

/** Gives a value to each proposer that lacks one. Termination can be demanded only if all of them have one. */
function askTheUnasked(clients: Clients, proposers: string | undefined): void {
  const holders = new Set<unknown>();
  let values = 0;
  for (const { f, process, value } of clients.history) {
    if (process === 'nemesis' && ['crash', 'kill', 'exit'].includes(f)) holders.delete(value);
    if (f !== 'propose') continue;
    holders.add(process);
    values++;
  }
  for (const node of clients.nodes(proposers)) {
    if (!holders.has(node)) clients.request(node, { f: 'propose', value: `v${++values}` });
  }
}
