import { Generators } from '../../../sim/random.ts';
import { own } from './support.ts';

const PHASES = 3;

/**
 * A small protocol drawn from a seed. In each phase, each event has a fixed list of deeds. Watchers seldom send, and
 * the invariant, if there is one, seldom reads them, so that both reductions apply and both have to back out.
 */
export function randomProtocol(seed) {
  const random = new Generators(`protocol ${seed}`).open(0);
  const ids = ['l1', 'l2', 'w1', 'w2'];

  function deed(sendRate) {
    const [to, type, phase] = [random.pick(ids), random.pick(['ping', 'pong']), random.below(PHASES)];
    if (random.chance(sendRate))
      return (state, context) => state.value && context.send(to, { type, value: state.value });
    return random.pick([
      (state) => Object.assign(state, { phase }),
      (state) => Object.assign(state, { phase: Math.min(state.phase + 1, PHASES - 1) }),
      (state, context) => Object.assign(state, { phase: Math.max(state.phase, context.random(2)) }),
      (state, _context, value) => Object.assign(state, { value: state.value ?? value ?? null }),
      (state, _context, value) => Object.assign(state, { value: value ?? state.value }),
      (state, context) => state.value && context.record('decide', state.value),
      (state, context) => context.write('state', state),
      (_state, context) => context.sync(),
      (_state, context) => context.setTimer('tick', 10, 20),
    ]);
  }

  function actor(sendRate) {
    const lists = () =>
      Array.from({ length: PHASES }, () => Array.from({ length: random.below(4) }, () => deed(sendRate)));
    const table = { request: lists(), ping: lists(), pong: lists(), tick: lists() };
    const act = (event, state, context, value?) => {
      for (const perform of table[event][state.phase]) perform(state, context, value);
    };
    return {
      start: (context) => context.read('state') ?? { phase: 0, value: null },
      request(state, { value }, context) {
        state.value = value;
        context.broadcast('watchers', { type: 'ping', value });
        act('request', state, context, value);
      },
      message: (state, { type, value }, _from, context) => act(type, state, context, value),
      timer: (state, name, context) => act(name, state, context),
    };
  }

  const roles = { leaders: { count: 2, actor: actor(0.2) }, watchers: { count: 2, actor: actor(0.03) } };
  const isLate = ({ state }) => state.phase === PHASES - 1;
  const apart = ({ leaders, ...others }) => !leaders.every(isLate) || !others.watchers.some(isLate);
  const early = (nodes) => !nodes.leaders.every(isLate) || !nodes.watchers.every(isLate);
  return own(roles, { invariants: random.pick([undefined, undefined, { apart }, { early }]) });
}
