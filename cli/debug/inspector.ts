/** Opens Node's inspector, waits for a debugger, and stops in it. */
import { once } from 'node:events';
import { close, open, url, waitForDebugger } from 'node:inspector';
import { type AddressInfo, createServer } from 'node:net';
import { runInThisContext } from 'node:vm';
import { causeOf, InputError } from '../../history/input-error.ts';
import { checkWhole } from '../../trial/settings.ts';
import { warn } from '../output.ts';

/** Whoever reaches the inspector can run any code, so it never listens beyond this machine. */
const HOST = '127.0.0.1';
/** A `debugger` statement that nobody hears takes microseconds. A pause takes a message each way. */
const SHORTEST_PAUSE_MS = 0.5;
const HIGHEST_PORT = 65_535;

interface Place {
  readonly step: number;
  readonly node: string;
  readonly action: string;
}

/** Whether Node was started with the inspector, as by `--inspect` or in VS Code's JavaScript Debug Terminal. */
const wasOpen = url() !== undefined;

/** Checks the port before the replay, which may be long. Without a wish, it is Node's usual one or else any. */
export async function choosePort(wanted: number | undefined): Promise<number> {
  checkWhole('--port', wanted ?? 0, 0, HIGHEST_PORT);
  const port = wanted ?? process.debugPort;
  if (wasOpen || port === 0) return port;
  const server = createServer().listen(port, HOST);
  try {
    await once(server, 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (wanted === undefined) return 0;
    throw new InputError(`Cannot listen on ${HOST}:${port}: ${causeOf(error)}. Choose another --port.`);
  } finally {
    await new Promise((closed) => server.close(closed));
  }
}

/** Returns once the user has let the run go on. */
export function stopInDebugger(port: number, { step, node, action }: Place): void {
  const place = `before step ${step}, in which ${action}`;
  if (!wasOpen) open(port, HOST);
  const address = url();
  if (address === undefined) throw new InputError(`Cannot listen on ${HOST}:${port}. Choose another --port.`);
  warn(`Stopped ${place}.`);
  // Debuggers skip the files in node_modules, where Squall usually is. So the stop is in a script of its own.
  const script = `// Squall has stopped ${place.replace(/\s/g, ' ')}.
// Set breakpoints in your own files, and resume. To stop earlier, run the command with another --step.
(function beforeStep(step, node) {
  debugger;
});
`;
  const stop: (step: number, node: string) => void = runInThisContext(script, { filename: `squall-step-${step}.js` });
  if (wasOpen && didPause(() => stop(step, node))) return;
  warn(
    `Attach to ${new URL(address).host} from chrome://inspect or VS Code, set breakpoints in your files, and resume.`,
  );
  waitForDebugger();
  stop(step, node);
}

/** Node does not say whether a debugger is attached, and would wait for ever for one that already is. */
function didPause(stop: () => void): boolean {
  const startMs = performance.now();
  stop();
  return performance.now() - startMs > SHORTEST_PAUSE_MS;
}

/** Lets the process end, which it would not while a debugger is attached. */
export function closeInspector(): void {
  if (!wasOpen && url() !== undefined) close();
}
