// The child process that holds the worker threads. A thread that runs out of memory can take its whole process down, so
// the results are kept in the parent.
import { Piscina } from 'piscina';
import { errorCode } from '../../history/input-error.ts';
import { partsOf } from '../../store/module-path.ts';
import type { LostRun } from '../../store/soak/lost-run.ts';
import { CELL, LOADING, newHeartbeat, readPosition } from './heartbeat.ts';
import { killHost } from './kill-host.ts';
import type { FromHost, ToHost } from './tasks.ts';
import { watch } from './watchdog.ts';

/** A thread's heap. Node's own --max-old-space-size overrides it. */
const HEAP_MB = 2048;

const threads = Number(process.argv[2]);
const interrupted = new Int32Array(new SharedArrayBuffer(4));
const piscina = new Piscina({
  filename: new URL('./thread.js', import.meta.url).href,
  minThreads: threads,
  maxThreads: threads,
  resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
  // Blocking between tasks would starve what a protocol's loader has left on the event loop.
  atomics: 'disabled',
  workerData: interrupted,
  recordTiming: false,
});
const freeHeartbeats: Int32Array[] = [];

// A thread that dies between tasks is replaced, and has lost nothing.
piscina.on('error', () => {});
process.on('disconnect', () => killHost(process.pid));
process.on('message', (message: ToHost) =>
  message === 'interrupt' ? Atomics.store(interrupted, 0, 1) : perform(message),
);

async function perform({ id, task }: Exclude<ToHost, string>): Promise<void> {
  const heartbeat = freeHeartbeats.pop() ?? newHeartbeat();
  heartbeat.fill(0)[CELL.place] = LOADING;
  const stop = new AbortController();
  let hang: LostRun | undefined;
  const unwatch = watch(heartbeat, {
    stalled: (isStalled) => send({ id, stalledAt: isStalled ? readPosition(heartbeat) : undefined }),
    hung(limit) {
      // A built-in protocol's handlers are known to return, so they are not counted, and a long run shows no sign of life.
      if (partsOf(task.spec.protocol).path === undefined) return;
      const message = `did not return within ${limit}. If it is only slow, raise SQUALL_HANG_SECONDS`;
      hang = { property: 'hang', message, ...readPosition(heartbeat) };
      stop.abort();
    },
  });
  try {
    send({ id, ...(await piscina.run({ task, heartbeat }, { signal: stop.signal })) });
    freeHeartbeats.push(heartbeat);
  } catch (error) {
    const death = describeDeath(error);
    const { name, message, stack } = error as Error;
    if (hang) send({ id, lostRun: hang });
    else if (death) send({ id, lostRun: { property: 'exception', message: death, ...readPosition(heartbeat) } });
    else send({ id, error: { name, message, stack } });
  } finally {
    unwatch();
  }
}

function describeDeath(error: unknown): string | undefined {
  if (errorCode(error) === 'ERR_WORKER_OUT_OF_MEMORY') return 'ran out of memory';
  const [, status] = /^worker exited with code: (\d+)/.exec((error as Error).message) ?? [];
  return status && `called process.exit(${status})`;
}

function send(message: FromHost): void {
  // A failure means that the parent has gone, which `disconnect` deals with.
  process.send!(message, undefined, {}, () => {});
}
