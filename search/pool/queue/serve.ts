// The `squall worker` side of a queue. It takes ranges of seeds from Redis, and runs them on this machine's threads.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { Worker } from 'bullmq';
import { sameValue } from '../../../history/plain-data.ts';
import type { Options } from '../../../sim/api/protocol.ts';
import { fits } from '../../../store/soak/shape.ts';
import { VERSION } from '../../../store/version.ts';
import { type ProtocolWithDigest, withDigests } from '../../soak/code-digest.ts';
import { loadVariants } from '../../soak/variants.ts';
import { type Pool, withPool } from '../pool.ts';
import { CHECK_MS, RedisHealth } from './health.ts';
import { type Answer, JOB, type RangeJob } from './job.ts';
import { connect, queueName, type RedisLink, refusalIn, within } from './redis.ts';

/** A dead worker's ranges go to others after about this long. A live one renews its hold while its threads work. */
const HOLD_MS = 4000;
/** A worker rests after a refusal, so that those who can do the work get it. */
const REST_MS = 1000;
const CLOSE_MS = 2000;
const WORKER_ID = randomUUID();

interface ServeOptions {
  /** A Redis URL. */
  readonly queue: string;
  /** The only protocols that will be run: built-in names, or paths of modules. */
  readonly protocols: readonly string[];
  /** Default: one for each core. */
  readonly workers?: number;
  /** A soak may set options that are numbers or booleans. Any other could name a file, so it must be given here. */
  readonly optionSets?: readonly Options[];
  readonly signal: AbortSignal;
  readonly onNews: (line: string) => void;
}

/** Runs ranges of seeds from a queue, for any number of soaks, until `signal` is aborted. */
export function serve({ queue, protocols, workers, optionSets, signal, onNews }: ServeOptions): Promise<void> {
  return withPool(workers, async (pool) => {
    const underTest = await withDigests(await loadVariants(protocols, {}, optionSets));
    const link = await connect(queue);
    const consumers = [...new Set(underTest.map(({ family }) => family))].map((family) => {
      const variants = underTest.filter((tested) => tested.family === family);
      return consume(link, variants, pool, onNews);
    });
    const names = underTest.map(({ protocol }) => protocol).join(', ');
    onNews(`Serving ${names} from ${link.shown}, with ${pool.threads} thread${pool.threads > 1 ? 's' : ''}`);
    const health = new RedisHealth(link, onNews);
    const timer = setInterval(() => health.check(), CHECK_MS);
    if (!signal.aborted) await once(signal, 'abort');
    clearInterval(timer);
    const closed = await within(CLOSE_MS, Promise.allSettled(consumers.map((consumer) => consumer.close())));
    if (!closed) await within(CLOSE_MS, Promise.allSettled(consumers.map((consumer) => consumer.disconnect())));
    link.disconnect();
  });
}

function consume(
  link: RedisLink,
  variants: readonly ProtocolWithDigest[],
  pool: Pool,
  onNews: (line: string) => void,
): Worker {
  const { family } = variants[0]!;
  let lastRefusal = '';
  const work = async ({ data }: { data: RangeJob }): Promise<Answer> => {
    const fitting =
      fits(data, JOB) &&
      variants.find((variant) => foreignOption(data, variant) === undefined && variant.digest === data.digest);
    const answer = await answerTo(data, fitting || variants[0]!, pool);
    if (!('refused' in answer)) return answer;
    if (answer.refused !== lastRefusal) onNews(`Refused work on ${family}: ${answer.refused}.`);
    lastRefusal = answer.refused;
    await setTimeout(REST_MS);
    return answer;
  };
  const consumer = new link.bull.Worker(queueName(family), work, {
    ...link.options,
    // It takes one more range than there are threads, so that none waits for the network.
    concurrency: pool.threads + 1,
    lockDuration: HOLD_MS,
    stalledInterval: HOLD_MS / 2,
  });
  const said = new Set<string>();
  return consumer.on('error', (error) => {
    // A lost connection is made again, and a lost hold only means that another worker runs the range too.
    const refusal = refusalIn(error);
    if (refusal === undefined || said.has(refusal)) return;
    said.add(refusal);
    onNews(`Redis at ${link.shown} refuses this worker: ${refusal}. Trying again.`);
  });
}

/** The protocol is always this worker's own. So is every option that is not a number or a switch. */
async function answerTo(job: RangeJob, tested: ProtocolWithDigest, pool: Pool): Promise<Answer> {
  const { spec, digest, programFiles } = tested;
  if (job?.squall !== VERSION)
    return { refused: `the soak has Squall version ${job?.squall}, and the worker ${VERSION}` };
  if (job.digest !== digest)
    return { refused: "the soak and the worker have different versions of the protocol's code" };
  if (!fits(job, JOB) || job.from >= job.to) return { refused: 'the job could not be read' };
  const { settings, from, to, origin, failFast, coverage } = job;
  const foreign = foreignOption(job, tested);
  if (foreign !== undefined) return { refused: `the worker was not started with the soak's --set ${foreign}` };
  const { options, faults, maxSteps } = settings;
  const own = { protocol: spec.protocol, options, faults, maxSteps };
  const code = { digest, programFiles };
  try {
    const result = await pool.runRange({ kind: 'range', spec: own, from, to, origin, failFast, coverage, code });
    return { ...result, worker: WORKER_ID, threads: pool.threads };
  } catch (error) {
    if (pool.isClosed) throw error;
    return { refused: (error as Error).message.replace(/\.$/, '') };
  }
}

/** An option of the job that is no number or switch, and has a value that this variant lacks. */
function foreignOption({ settings: { options } }: RangeJob, { spec }: ProtocolWithDigest): string | undefined {
  const isFree = (value: unknown): boolean => typeof value === 'number' || typeof value === 'boolean';
  return Object.keys(options).find((name) => !isFree(options[name]) && !sameValue(options[name], spec.options[name]));
}
