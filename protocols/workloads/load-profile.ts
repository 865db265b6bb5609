/** Clients that follow the load profile of the nemesis's strategy: few or many, sticky or not, on one key or all. */
import type { ClientHabits, Clients, History, Invocation, Operation, Random } from '../../sim/index.ts';

/** How often `next` is asked again for an operation on the chosen key. */
const MOST_TRIES = 6;

interface Population {
  next(turn: { random: Random; serial: number; history: History }): Invocation;
  readonly role: string | undefined;
  readonly usual: number;
  readonly most: number;
  readonly patienceMs: number;
}

interface Client {
  process: number;
  /** The node that it asks next, if it has a favourite. */
  node: string | undefined;
  isWaiting: boolean;
  /** The number of requests so far. A planned request is dropped if this has changed in the meantime. */
  requests: number;
}

export function driveByProfile(world: Clients, { next, role, usual, most, patienceMs }: Population): void {
  const { random, history } = world;
  const profile = world.habits as ClientHabits;
  const nodes = random.shuffled(world.nodes(role));
  const count = { few: Math.min(usual, 2), usual, many: most }[profile.crowd];
  const clients = Array.from({ length: count }, (_, at): Client => {
    const node = profile.routing === 'own' ? nodes[at % nodes.length] : undefined;
    return { process: world.newProcess(), node, isWaiting: false, requests: 0 };
  });
  let serial = 0;
  let hotKey: string | undefined;

  function choose(): Invocation {
    serial++;
    for (let tries = 1; ; tries++) {
      const invocation = next({ random, serial, history });
      if (!profile.usesOneKey || invocation.key === undefined) return invocation;
      const key = typeof invocation.key === 'object' ? JSON.stringify(invocation.key) : String(invocation.key);
      hotKey ??= key;
      if (key === hotKey || tries === MOST_TRIES) return invocation;
    }
  }

  function think(client: Client, longestMs: number): void {
    const { requests } = client;
    world.after(
      1 + random.below(longestMs),
      () => client.requests === requests && act(client, client.node ?? random.pick(nodes)),
    );
  }

  function act(client: Client, node: string): void {
    client.requests++;
    if (!world.isRunning(node)) {
      moveOn(client, undefined);
      return;
    }
    const done = (line: Operation): void => {
      client.isWaiting = false;
      if (line.type === 'info') client.process = world.newProcess();
      moveOn(client, line.type === 'ok' ? node : undefined);
    };
    client.isWaiting = true;
    world.request(node, choose(), {
      process: client.process,
      done,
      patienceMs: patienceMs === Infinity ? undefined : patienceMs,
    });
  }

  function moveOn(client: Client, servedBy: string | undefined): void {
    if (profile.routing === 'last-ok') client.node = servedBy;
    think(client, profile.thinkMs);
  }

  profile.onSurge((node) => {
    if (!nodes.includes(node) || !world.isRunning(node)) return;
    // One client is often held back, so that it is free for the next burst of requests.
    const idle = clients.filter(({ isWaiting }) => !isWaiting);
    for (const client of random.shuffled(idle).slice(0, random.between(1, 2))) act(client, node);
  });
  for (const client of clients) think(client, profile.thinkMs);
}
