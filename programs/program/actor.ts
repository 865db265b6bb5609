import { fileURLToPath } from 'node:url';
import type { Actor, Context } from '../../sim/api/actor.ts';
import { markHosted } from '../../sim/api/hosted.ts';
import { loadProgram, type Program } from '../host/bundle.ts';
import type { Launch } from '../host/hosted-process.ts';
import { SOCKETS } from '../network/describe.ts';
import type { Placement, ProgramOptions, ProgramState } from './options.ts';
import { ProgramNode } from './program-node.ts';

/** `onOutput` gets each line that any of the actor's nodes writes to standard output. */
export async function programActor(
  file: string | { href: string },
  options: ProgramOptions,
  onOutput?: (line: string) => void,
): Promise<Actor<ProgramState>> {
  const alias = Object.entries(options.alias ?? {}).map(([name, target]) => [name, pathOf(target)]);
  const program = await loadProgram(pathOf(file), Object.fromEntries(alias));
  const actor: Actor<ProgramNode> = {
    start: (context) => new ProgramNode(launchOf(program, options, context), context, onOutput),
    message: (node, message, from) => node.receive(message, from),
    timer: (node, name) => node.fire(name),
    request: (node, request) => node.ask(request),
    sockets: SOCKETS,
    snapshot: (node) => node.traced(),
  };
  return markHosted(actor);
}

function pathOf(file: string | { href: string }): string {
  const text = typeof file === 'string' ? file : file.href;
  return text.startsWith('file:') ? fileURLToPath(text) : text;
}

function launchOf(program: Program, { args = [], env = {} }: ProgramOptions, context: Context): Launch {
  const placement: Placement = { self: context.self, index: context.index, nodes: (role) => [...context.nodes(role)] };
  const variables = Object.entries(typeof env === 'function' ? env(placement) : env);
  return {
    program,
    args: (typeof args === 'function' ? args(placement) : args).map(String),
    env: Object.fromEntries(variables.flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]))),
  };
}
