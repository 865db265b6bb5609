import { type Actor, type Context, clientWorkload, defineProtocol } from 'squall-sim';

/** A value with its place in the order of writes. Ties between versions go to the higher writer. */
type Entry = { version: number; writer: number; value: unknown };

type Message =
  | { type: 'query'; id: number }
  | { type: 'answer'; id: number; entry: Entry }
  | { type: 'store'; id: number; entry: Entry }
  | { type: 'stored'; id: number };

/** A client's request, while this replica waits for a majority to send it the `awaited` message. */
type Job = { f: string; value: unknown; awaited: 'answer' | 'stored'; heard: string[]; entry: Entry };

type State = { entry: Entry; jobs: Record<number, Job> };
type Disk = { entry: Entry };

const EMPTY: Entry = { version: 0, writer: 0, value: null };

function newer(a: Entry, b: Entry): Entry {
  return (a.version - b.version || a.writer - b.writer) >= 0 ? a : b;
}

function store(id: number, job: Job, context: Context<Message, Disk>): void {
  job.awaited = 'stored';
  job.heard = [];
  context.broadcast('replicas', { type: 'store', id, entry: job.entry });
}

function majorityHeard(state: State, id: number, job: Job, context: Context<Message, Disk>): void {
  if (job.awaited === 'answer') {
    if (job.f === 'write') job.entry = { version: job.entry.version + 1, writer: id, value: job.value };
    store(id, job, context);
  } else {
    context.reply(id, 'ok', job.entry.value);
    delete state.jobs[id];
  }
}

const replica: Actor<State, Message, Disk> = {
  start: (context) => ({ entry: context.read('entry') ?? EMPTY, jobs: {} }),

  request(state, { id, f, value }, context) {
    state.jobs[id] = { f, value, awaited: 'answer', heard: [], entry: EMPTY };
    context.broadcast('replicas', { type: 'query', id });
  },

  message(state, message, from, context) {
    const { id } = message;
    if (message.type === 'query') {
      context.send(from, { type: 'answer', id, entry: state.entry });
    } else if (message.type === 'store') {
      state.entry = newer(state.entry, message.entry);
      context.write('entry', state.entry);
      context.sync();
      context.send(from, { type: 'stored', id });
    } else {
      const job = state.jobs[id];
      if (job?.awaited !== message.type || job.heard.includes(from)) return;
      job.heard.push(from);
      if (message.type === 'answer') job.entry = newer(job.entry, message.entry);
      if (job.heard.length > context.nodes().length / 2) majorityHeard(state, id, job, context);
    }
  },
};

function describe(message: Message): string {
  return `${message.type}(#${message.id}${'entry' in message ? `, ${message.entry.value}` : ''})`;
}

export default defineProtocol({
  name: 'register',
  roles: { replicas: { count: 3, actor: replica } },
  workload: clientWorkload({
    model: 'register',
    next: ({ random, serial }) => (random.chance(0.3) ? { f: 'write', value: serial } : { f: 'read' }),
  }),
  describe,
});
