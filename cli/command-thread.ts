/** The entry point of the thread in which supervisor.ts runs a command. */
import { parentPort, workerData } from 'node:worker_threads';
import { newFolders } from '../store/scratch.ts';
import type { Flags } from './flags.ts';
import { output } from './output.ts';
import type { FromThread, ThreadData } from './supervisor.ts';

const { name, flags, argv, hasColour } = workerData as ThreadData;
const tell = (message: FromThread): void => parentPort!.postMessage(message);

// Printed commands call Squall the way that this one was called.
process.argv = argv;
output.hasColour = hasColour;
newFolders.listener = (folder) => tell({ folder });

// A thread's own streams would hold back what a handler logs until the run had ended.
for (const stream of ['stdout', 'stderr'] as const) {
  process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    tell({ stream, chunk });
    const written = rest.at(-1);
    if (typeof written === 'function') written();
    return true;
  };
}

try {
  const command: { handler(flags: Flags): Promise<void> } = (await import(`./${name}/command.js`)).default;
  await command.handler(flags);
} catch (error) {
  if (!(error instanceof Error) || error.name !== 'InputError') throw error;
  tell({ refusal: error.message });
}
