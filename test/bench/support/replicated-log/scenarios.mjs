// Proves each flaw with a scenario that is invalid with the flaw, and valid without it. After a build:
//   node test/bench/support/replicated-log/scenarios.mjs
import { scenario } from 'squall-sim';
import { isLoyal } from './election.mjs';
import protocol, { FLAWS } from './protocol.mjs';

const VOTING = ['sound', 'opinion', 'canvass', 'backing'];

/** Moves of a few steps each. They go by what is in flight, so one script serves with and without its flaw. */
function moves(cluster) {
  const route = ({ from, to, type }) => ({ from, to, type });
  const lose = () => {
    for (const message of cluster.inFlight()) cluster.drop(route(message));
  };
  /** Delivers messages among `nodes`, until none is left or `until` holds. */
  const flow = (nodes, { types, until } = {}) => {
    const fits = ({ from, to, type }) => nodes.includes(from) && nodes.includes(to) && (types?.includes(type) ?? true);
    while (!until?.() && cluster.inFlight().some(fits)) cluster.deliver(route(cluster.inFlight().find(fits)));
  };
  const tickUntil = (node, done) => {
    while (!done(cluster.state(node))) cluster.timer(node);
  };
  const estrange = (node) => tickUntil(node, (state) => !isLoyal(state));
  const sound = (node) => tickUntil(node, () => cluster.inFlight({ from: node, type: 'sound' }).length > 0);
  /** Lets `node` try twice for the vote of `voter`, since the first try may only teach it the epoch. */
  const elect = (node, voter) => {
    estrange(node);
    estrange(voter);
    for (let tries = 0; tries < 2 && cluster.state(node).role !== 'leader'; tries++) {
      lose();
      sound(node);
      flow([node, voter], { types: VOTING });
    }
  };
  /** Lets the first of `nodes` sync and ship, and the others answer. */
  const replicate = (...nodes) => {
    cluster.timer(nodes[0]);
    flow(nodes);
  };
  const append = (node, value) => {
    cluster.request(node, { f: 'append', key: 'x', value });
    flow([node]);
  };
  const get = (node) => {
    cluster.request(node, { f: 'get', key: 'x' });
    flow([node]);
  };
  const begin = () => {
    elect('n1', 'n2');
    replicate('n1', 'n2', 'n3');
  };
  /** Has n2 and n3 finish a write of which n1 knows nothing. */
  const usurp = () => {
    elect('n2', 'n3');
    append('n2', 'z');
    replicate('n2', 'n3');
    lose();
  };
  return { cluster, lose, flow, estrange, sound, elect, replicate, append, get, begin, usurp };
}

const SCRIPTS = {
  'vote-unsynced'({ cluster, flow, estrange, sound }) {
    estrange('n3');
    for (const node of ['n1', 'n2']) {
      sound(node);
      flow([node, 'n3'], { types: ['sound', 'opinion'] });
    }
    flow(['n1', 'n3'], { types: VOTING });
    cluster.crash('n3').restart('n3');
    estrange('n3');
    flow(['n2', 'n3'], { types: VOTING });
  },

  'leader-counts-unsynced'({ cluster, begin, append, flow, lose, elect, replicate, get }) {
    begin();
    append('n1', 'a');
    flow(['n1', 'n2']);
    lose();
    cluster.crash('n1').restart('n1');
    elect('n3', 'n1');
    get('n3');
    replicate('n3', 'n1');
  },

  'read-before-first-commit'({ cluster, begin, append, flow, elect, get }) {
    begin();
    append('n1', 'a');
    cluster.timer('n1');
    flow(['n1', 'n2'], { until: () => cluster.state('n1').commit === 2 });
    elect('n2', 'n3');
    get('n2');
    flow(['n2', 'n3']);
  },

  'commit-past-match'({ begin, append, flow, elect, replicate }) {
    begin();
    for (const value of 'abc') append('n1', value);
    flow(['n1', 'n2'], { types: ['ship'] });
    elect('n2', 'n3');
    replicate('n2', 'n3');
    elect('n3', 'n2');
    replicate('n3', 'n1');
  },

  'wall-clock-lease'({ cluster, begin, usurp, get }) {
    begin();
    usurp();
    cluster.step({ do: 'clock', node: 'n1', skewMs: -1000 });
    get('n1');
  },

  'image-without-sessions'({ cluster, begin, append, replicate, elect, get }) {
    begin();
    for (const value of 'abcde') append(value === 'a' ? 'n2' : 'n1', value);
    replicate('n1', 'n2', 'n3');
    cluster.crash('n1').restart('n1');
    elect('n1', 'n3');
    cluster.duplicate({ from: 'n2', type: 'relay' });
    replicate('n1', 'n3');
    get('n1');
    replicate('n1', 'n3');
  },

  'image-wipes-log'({ cluster, begin, append, replicate, lose, elect }) {
    begin();
    for (const value of 'abcde') append('n1', value);
    replicate('n1', 'n2');
    lose();
    replicate('n1', 'n3');
    append('n1', 'f');
    replicate('n1', 'n3');
    cluster.duplicate({ to: 'n3', type: 'image' });
    elect('n2', 'n3');
  },

  'read-ticket-reused'({ cluster, begin, get, flow, append, replicate, lose }) {
    begin();
    get('n2');
    flow(['n1', 'n2']);
    append('n1', 'a');
    replicate('n1', 'n3');
    lose();
    cluster.crash('n2').restart('n2');
    get('n2');
    cluster.duplicate({ to: 'n2', type: 'mark' });
    cluster.step({ do: 'deliver', from: 'n1', to: 'n2', type: 'ship', ordinal: 3 });
  },

  'older-epoch-committed'({ cluster, begin, append, elect, flow }) {
    begin();
    for (const value of 'ab') append('n1', value);
    elect('n2', 'n3');
    elect('n1', 'n3');
    flow(['n1', 'n3'], { until: () => cluster.state('n1').peers.n3.match === 3 });
    elect('n2', 'n3');
  },

  'stale-receipt'({ cluster, begin, get, flow, elect, replicate, usurp }) {
    begin();
    get('n1');
    flow(['n1', 'n2', 'n3']);
    elect('n1', 'n3');
    replicate('n1', 'n2', 'n3');
    usurp();
    get('n1');
    cluster.step({ do: 'deliver', from: 'n2', to: 'n1', type: 'receipt', ordinal: 4 });
    flow(['n1']);
  },
};

function play(name, flaw) {
  const cluster = scenario(protocol, { options: { flaw } });
  try {
    SCRIPTS[name](moves(cluster));
  } catch (error) {
    // A broken invariant throws at its step. Any other error is a mistake in the script.
    if (cluster.result().verdict !== 'invalid') throw error;
  }
  return cluster.result();
}

for (const name of FLAWS) {
  const [flawed, correct] = [play(name, name), play(name, 'none')];
  const broken = flawed.violations.map(({ property }) => property).join(', ');
  console.log(`${name.padEnd(26)} none: ${correct.verdict}   flawed: ${flawed.verdict} (${broken})`);
  if (flawed.verdict !== 'invalid' || correct.verdict !== 'valid') process.exitCode = 1;
}
