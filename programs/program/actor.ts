import type { HostActor } from '../../sim/api/host-context.ts';
import { givenFilePaths } from '../disk/given-files.ts';
import { loadProgram } from '../host/program.ts';
import { SOCKETS } from '../network/describe.ts';
import { checkFiles, checkProgramOptions, createLaunch, parseFiles, parsePath, resolveAliases } from './launch.ts';
import type { ProgramOptions } from './options.ts';
import { ProgramNode } from './program-node.ts';

/** `onOutput` gets each line that any of the actor's nodes writes to standard output. */
export async function programActor(
  file: string | { href: string },
  options: ProgramOptions,
  onOutput?: (line: string) => void,
): Promise<HostActor<ProgramNode>> {
  checkProgramOptions(options);
  const alias = resolveAliases(options);
  const program = await loadProgram(parsePath(file), alias, 'server', parseFiles(options));
  checkFiles(program);
  return {
    start: (context) => new ProgramNode(createLaunch(program, options, context), context, onOutput),
    message: (node, message, from) => node.receive(message, from),
    timer: (node, name) => node.fire(name),
    request: (node, request) => node.ask(request),
    snapshot: (node) => node.traced(),
    hosting: {
      files: [program.file, ...Object.values(alias), ...givenFilePaths(program), ...program.sources.configFiles()],
      sockets: SOCKETS,
      mountsDisk: true,
      stop: (node) => node.stop(),
      isUp: (node) => node.isUp,
      absence: (node) => node.absence,
      backlog: (node) => node.backlog,
      visibleState: (node) => node.snapshot(),
    },
  };
}
