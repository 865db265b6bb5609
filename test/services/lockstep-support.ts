import { defineProtocol, defineWorkload, program, run } from 'squall-sim';

export const fixture = (name) => new URL(`./fixtures/${name}`, import.meta.url);

/** The service's actor, or undefined where its server is not installed. In CI that is an error. */
export async function ifInstalled(service) {
  return service.catch((error) => {
    if (process.env.CI || !/Install|only on Linux/.test(error.message)) throw error;
  });
}

/** Two nodes that run a program, and a server named `db`. */
export async function systemOf(file, server, rest = {}) {
  const roles = {
    apis: { count: 2, actor: await program(fixture(file)) },
    servers: { count: 1, id: () => 'db', actor: server },
  };
  return defineProtocol({ name: 'lockstep', roles, ...rest });
}

/** Asks a1 for `f` in a run without faults, which is played twice. */
export async function answerTo(file, server, f, seed = 1) {
  const workload = defineWorkload({
    drive: (clients) => void (clients.healed || clients.request('a1', { f }, { patienceMs: 100_000 })),
    progressed: () => true,
  });
  const played = run(await systemOf(file, server, { workload }), { seed, faults: { only: [] } });
  const answer = played.history.find(({ type, process }) => process === 0 && type !== 'invoke');
  return { ...played, value: answer?.value ?? answer?.error };
}

/** Makes a request in a scenario, delivers all that follows, and returns the answer if there is one yet. */
export function ask(cluster, node, f, value) {
  const { history } = cluster.request(node, { f, value }).deliverAll().result();
  const { process } = history.findLast(({ type }) => type === 'invoke');
  const last = history.findLast((line) => line.process === process);
  return last.type === 'invoke' ? 'no answer' : (last.error ?? last.value);
}
