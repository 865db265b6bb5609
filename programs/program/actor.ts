import { realpathSync } from 'node:fs';
import type { Actor } from '../../sim/api/actor.ts';
import { markHosted } from '../../sim/api/hosting.ts';
import type { Node } from '../../sim/cluster/node.ts';
import { loadProgram } from '../host/bundle.ts';
import { isOwnTimer } from '../host/timer-lists.ts';
import { SOCKETS } from '../network/describe.ts';
import { aliasesOf, checkProgramOptions, launchOf, pathOf } from './launch.ts';
import type { ProgramOptions } from './options.ts';
import { ProgramNode } from './program-node.ts';

/** `onOutput` gets each line that any of the actor's nodes writes to standard output. */
export async function programActor(
  file: string | { href: string },
  options: ProgramOptions,
  onOutput?: (line: string) => void,
): Promise<Actor> {
  checkProgramOptions(options);
  const alias = aliasesOf(options);
  const program = await loadProgram(pathOf(file), alias);
  const actor: Actor<ProgramNode> = {
    start: (context) => new ProgramNode(launchOf(program, options, context), context as Node, onOutput),
    message: (node, message, from) => node.receive(message, from),
    timer: (node, name) => node.fire(name),
    request: (node, request) => node.ask(request),
    sockets: SOCKETS,
    snapshot: (node) => node.traced(),
  };
  return markHosted(actor, {
    files: [realpathSync(program.path), ...Object.values(alias)],
    isOwnTimer,
    isUp: (node) => (node as ProgramNode).isUp,
    snapshotOf: (node) => (node as ProgramNode).snapshot(),
  });
}
