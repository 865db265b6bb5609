// Three nodes agree on one value: each offers its own to the first node, which keeps the first offer that it gets.
import { type Actor, type Context, consensusWorkload, defineProtocol } from 'squall-sim';

type Message = { type: 'offer'; value: string } | { type: 'chosen'; value: string };
type State = { mine: string | null; decided: string | null };
type Disk = { chosen: string };

// Any message may be lost, so a node keeps offering until it hears back.
function offer(state: State, context: Context<Message, Disk>): void {
  if (state.mine === null || state.decided !== null) return;
  context.send('n1', { type: 'offer', value: state.mine });
  context.setTimer('retry', 100, 200);
}

const node: Actor<State, Message, Disk> = {
  // This runs again after a crash, which loses everything but what was synced to the disk.
  start: () => ({ mine: null, decided: null }),

  request(state, request, context) {
    state.mine = String(request.value);
    offer(state, context);
  },

  timer: (state, _name, context) => offer(state, context),

  message(state, message, from, context) {
    if (message.type === 'offer') {
      const value = context.read('chosen') ?? message.value;
      context.write('chosen', value);
      context.sync(); // Delete this line, and Squall shows how two nodes come to disagree.
      context.send(from, { type: 'chosen', value });
    } else if (state.decided === null) {
      state.decided = message.value;
      context.record('decide', message.value);
    }
  },
};

export default defineProtocol({
  name: 'first-offer',
  roles: { nodes: { count: 3, actor: node } },
  // Asks each node to propose a value, and checks that all decide the same one.
  workload: consensusWorkload(),
});
