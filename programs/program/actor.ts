import type { HostActor } from '../../sim/api/host-context.ts';
import { givenFilePaths } from '../disk/given-files.ts';
import { loadProgram, type Program } from '../host/program.ts';
import { SOCKETS } from '../network/describe.ts';
import { checkFiles, checkProgramOptions, createLaunch, parseFiles, parsePath, resolveAliases } from './launch.ts';
import type { ProgramOptions } from './options.ts';
import { ProgramNode } from './program-node.ts';

const DEFAULT_GRACE_MS = 30_000;

/** `onOutput` gets each line that any of the actor's nodes writes to standard output. */
export async function programActor(
  file: string | { href: string },
  options: ProgramOptions,
  onOutput?: (line: string) => void,
): Promise<HostActor<ProgramNode>> {
  checkProgramOptions(options);
  const alias = resolveAliases(options);
  const load = async (path: string): Promise<Program> => {
    const loaded = await loadProgram(path, alias, 'server', parseFiles(options));
    checkFiles(loaded);
    return loaded;
  };
  const { next, graceMs = DEFAULT_GRACE_MS, restart = false } = options;
  const program = await load(parsePath(file));
  const nextProgram = next?.file === undefined ? program : await load(parsePath(next.file, 'The "file" of "next"'));
  const nextOptions = { ...options, args: next?.args ?? options.args, env: next?.env ?? options.env };
  const filesOf = (one: Program): string[] => [one.file, ...givenFilePaths(one), ...one.sources.configFiles()];
  return {
    start(context) {
      const launch = context.isDeployed
        ? createLaunch(nextProgram, nextOptions, context)
        : createLaunch(program, options, context);
      if (context.isDeployed && next) context.trace({ event: 'note', text: 'runs its next version' });
      return new ProgramNode(launch, context, onOutput);
    },
    message: (node, message, from) => node.receive(message, from),
    timer: (node, name) => node.fire(name),
    request: (node, request) => node.ask(request),
    snapshot: (node) => node.traced(),
    hosting: {
      files: [...new Set([program.file, ...Object.values(alias), ...filesOf(program), ...filesOf(nextProgram)])],
      sockets: SOCKETS,
      mountsDisk: true,
      supervision: {
        graceMs,
        restarts: restart,
        hasNext: next !== undefined,
        terminate: (node) => node.terminate(),
        exitOf: (node) => node.exit,
        hasServed: (node) => node.hasServed,
        holds: (node) => node.holds,
      },
      stop: (node) => node.stop(),
      isUp: (node) => node.isUp,
      absence: (node) => node.absence,
      backlog: (node) => node.backlog,
      visibleState: (node) => node.snapshot(),
    },
  };
}
