/**
 * A run is synchronous, so the thread that records it can neither hear a signal nor say how long it has taken. Such a
 * command therefore runs in a worker thread (command-thread.ts), and the main thread does both for it.
 */
import { rmdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { CommandModule } from 'yargs';
import { errorCode, InputError } from '../history/input-error.ts';
import { StatusLine } from '../report/terminal/status-line.ts';
import { ifPossible, type NewFolder, removeAbandoned } from '../store/scratch.ts';
import type { Flags } from './flags.ts';
import { SIGNALS } from './interruption.ts';
import { output } from './output.ts';

const STATUS_EVERY_MS = 2000;
/** A thread that is blocked in a system call cannot be stopped, and is not waited for. */
const LONGEST_STOP_MS = 2000;

export interface ThreadData {
  readonly name: string;
  readonly flags: Flags;
  readonly argv: string[];
  readonly hasColour: boolean;
}

export type FromThread =
  | { readonly stream: 'stdout' | 'stderr'; readonly chunk: string | Uint8Array }
  | { readonly folder: NewFolder }
  | { readonly refusal: string };

/** The same command, in a thread of its own. The thread finds it in the folder that has its name. */
export function supervised(command: CommandModule): CommandModule {
  const name = String(command.command).split(' ')[0]!;
  return {
    ...command,
    handler: (flags) => supervise({ name, flags, argv: process.argv, hasColour: output.hasColour }),
  };
}

async function supervise(workerData: ThreadData): Promise<void> {
  const thread = new Worker(new URL('./command-thread.js', import.meta.url), { workerData });
  const status = new StatusLine(process.stderr);
  const folders: NewFolder[] = [];
  let failure: unknown;
  let isShown = false;
  const clearStatus = (): void => {
    if (isShown) status.clear();
    isShown = false;
  };
  const ticker = setInterval(() => {
    isShown = true;
    status.update(`The ${workerData.name} is still going, after ${Math.round(process.uptime())} s. Ctrl-C ends it.`);
  }, STATUS_EVERY_MS);
  thread.on('message', (message: FromThread) => {
    if ('folder' in message) folders.unshift(message.folder);
    else if ('refusal' in message) failure = new InputError(message.refusal);
    else {
      clearStatus();
      process[message.stream].write(message.chunk);
    }
  });
  thread.on('error', (error) => {
    failure = errorCode(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? outOfMemory(workerData.name) : error;
  });
  let end: (statusOrSignal: number | NodeJS.Signals) => void = () => {};
  const ended = new Promise<number | NodeJS.Signals>((resolve) => {
    end = resolve;
  });
  thread.on('exit', end);
  for (const signal of SIGNALS) process.on(signal, end);
  removeAbandoned(tmpdir());

  const ending = await ended;
  clearInterval(ticker);
  clearStatus();
  if (typeof ending === 'string') await Promise.race([thread.terminate(), sleep(LONGEST_STOP_MS)]);
  for (const { path, isScratch } of folders) {
    ifPossible(() => (isScratch ? rmSync(path, { recursive: true, force: true }) : rmdirSync(path)));
  }
  for (const signal of SIGNALS) process.off(signal, end);
  // Dying of the signal tells a shell's loop to stop too.
  if (typeof ending === 'string') process.kill(process.pid, ending);
  else if (failure) throw failure;
  else process.exitCode = ending;
}

function outOfMemory(name: string): InputError {
  return new InputError(`The ${name} ran out of memory. Give Node more, as in NODE_OPTIONS=--max-old-space-size=8192.`);
}
