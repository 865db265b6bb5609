/** What the user should know of a program, though it is no verdict. Each line is printed once, however many threads run it. */
import {
  BroadcastChannel,
  getEnvironmentData,
  receiveMessageOnPort,
  setEnvironmentData,
  threadId,
} from 'node:worker_threads';

const KEY = 'squall-sim.notices';

/** The first thread to load a program prints for itself, and for the workers that it starts afterwards. */
const inherited = getEnvironmentData(KEY) as string | undefined;
const ownName = `${KEY}.${threadId}`;
/** A test runner may evaluate this file again in the thread that prints. */
const isWorker = inherited !== undefined && inherited !== ownName;
const channel = new BroadcastChannel(inherited ?? ownName);
const told = new Set<string>();

channel.unref();
if (!inherited) {
  setEnvironmentData(KEY, channel.name);
  channel.onmessage = (event) => notify((event as { data: string }).data);
  process.on('exit', () => {
    const next = () => receiveMessageOnPort(channel as never);
    for (let waiting = next(); waiting; waiting = next()) notify(waiting.message);
  });
}

export function notify(text: string): void {
  if (told.has(text)) return;
  told.add(text);
  if (isWorker) channel.postMessage(text);
  else process.stderr.write(`Note: ${text}\n`);
}
