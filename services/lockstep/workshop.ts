/**
 * What a thread needs to run servers: a private folder, and the two small libraries that it compiles there. The folder is
 * removed when the process ends, however that comes about.
 */
import { spawnSync } from 'node:child_process';
import { chownSync, constants, existsSync, mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { causeOf, InputError } from '../../history/input-error.ts';
import { findExecutable } from '../executable.ts';
import { type Addon, spawn } from './syscalls.ts';

/** Postgres refuses to run as root, so under root the servers run as `nobody`. */
const NOBODY = 65_534;
/** The path of a Unix socket may have 107 bytes. */
const LONGEST_PARENT = 50;
/** This waits for Squall's end of the lifeline to close. A server that is still dying may hold up the first try. */
const JANITOR = 'read _ <&3; rm -rf -- "$0" || { sleep 1; rm -rf -- "$0"; }';

export class Workshop {
  readonly addon: Addon;
  readonly preload: string;
  /** The user that servers run as, where that is not the present one. */
  readonly user = process.getuid?.() === 0 ? NOBODY : undefined;
  private readonly root: string;
  private folders = 0;

  constructor() {
    const compiler = findCompiler();
    this.root = mkdtempSync(join(this.suits(resolve(tmpdir())) ? resolve(tmpdir()) : '/tmp', 'squall-servers-'));
    const remove = (): void => rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
    try {
      this.addon = load(this.compile(compiler, 'syscalls'));
      const env = { PATH: process.env.PATH ?? '/usr/bin:/bin' };
      spawn(this.addon, { command: ['/bin/sh', '-c', JANITOR, this.root], folder: '/', env, log: '/dev/null' });
      this.preload = this.compile(compiler, 'preload');
      this.handOver(this.root);
    } catch (error) {
      remove();
      throw error;
    }
    process.once('exit', remove);
  }

  /** Makes an empty folder that servers may write in. */
  makeFolder(): string {
    const folder = join(this.root, String(++this.folders));
    mkdirSync(folder, { mode: 0o700 });
    this.handOver(folder);
    return folder;
  }

  /** Gives a file to the user that servers run as. */
  handOver(path: string): void {
    if (this.user !== undefined) chownSync(path, this.user, this.user);
  }

  /** Whether servers can keep their sockets under a folder. */
  private suits(folder: string): boolean {
    if (Buffer.byteLength(folder) > LONGEST_PARENT || !existsSync(folder)) return false;
    const isOpen = this.user === undefined || (statSync(folder).mode & constants.S_IXOTH) !== 0;
    return isOpen && (folder === dirname(folder) || this.suits(dirname(folder)));
  }

  private compile(compiler: string, name: string): string {
    const [source, library] = [fileURLToPath(new URL(`./${name}.c`, import.meta.url)), join(this.root, `${name}.so`)];
    const flags = ['-shared', '-fPIC', '-w', '-o', library, source, '-ldl'];
    const { status, stderr, error } = spawnSync(compiler, flags, { encoding: 'utf8' });
    if (status !== 0)
      throw new InputError(
        `${compiler} cannot compile ${source}: ${error ? causeOf(error) : (/.*error.*/.exec(stderr)?.[0] ?? stderr.trim())}. It needs the C library's headers: apt-get install libc6-dev`,
      );
    return library;
  }
}

let workshop: Workshop | undefined;

export function theWorkshop(): Workshop {
  workshop ??= new Workshop();
  return workshop;
}

export function findCompiler(): string {
  const compiler = findExecutable(['cc', 'gcc', 'clang']);
  if (compiler) return compiler;
  throw new InputError(
    "A real server needs a C compiler, to build the library that gives it the simulator's clock. Install one: apt-get install gcc libc6-dev",
  );
}

function load(library: string): Addon {
  const module = { exports: {} };
  try {
    process.dlopen(module, library);
  } catch (error) {
    throw new InputError(
      `Cannot load ${library}: ${causeOf(error)}. Set TMPDIR to a folder whose files may be executed.`,
    );
  }
  return module.exports as Addon;
}
