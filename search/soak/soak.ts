// A soak from start to end: load the protocols, run their seeds, save the summary as it grows, and then shrink and keep
// the smallest failures.
import { InputError } from '../../history/input-error.ts';
import type { Options } from '../../sim/api/protocol.ts';
import { partsOf } from '../../store/module-path.ts';
import { type Reports, SoakFolder } from '../../store/soak/folder.ts';
import type { Shard } from '../../store/soak/plan.ts';
import { readBaseline, readSummary, type SoakSummary } from '../../store/soak/summary.ts';
import type { Settings } from '../../trial/settings.ts';
import { type Pool, withPool } from '../pool/pool.ts';
import type { Signal } from '../pool/signal.ts';
import { type ProtocolWithDigest, withDigests } from './code-digest.ts';
import { dispatch, type Runner } from './dispatch.ts';
import { keepFailures } from './keep-failures.ts';
import { planOf } from './plan.ts';
import { SoakState } from './soak-state.ts';
import { loadVariants } from './variants.ts';

const SAVE_EVERY_MS = 1000;
/** How long an interrupted soak may spend on saving failing runs, once its summary is safe. */
const GRACE_MS = 3000;
/** Shrinking that takes longer is announced, or the soak would seem to hang. */
const QUIET_SHRINKING_MS = 5000;
const SHRINKING = 'The search has ended. Its failures are being shrunk, for up to 30 s each.';

export interface SoakOptions extends Settings {
  /** Built-in names, or paths of modules. An option applies to those that have it. */
  readonly protocols: readonly string[];
  /** Each protocol is soaked with each of these, on top of `options`. */
  readonly optionSets?: readonly Options[];
  /** How many seeds to run on each. Default: 10,000, or no limit with `forMs`. */
  readonly seeds?: number;
  /** How long to run for. With `seeds` too, the soak ends at whichever comes first. */
  readonly forMs?: number;
  /** Default: 1, or a fresh one with `forMs`. */
  readonly fromSeed?: number;
  /** Runs only this part of the seeds. */
  readonly shard?: Shard;
  /** Default: one for each core. */
  readonly workers?: number;
  /** Stops a protocol at its first violation of anything but `voting`. */
  readonly failFast?: boolean;
  /** Counts which of the user's own code runs, and writes lcov.info. */
  readonly coverage?: boolean;
  /** Default: a new folder under runs/soak/. */
  readonly out?: string;
  /** Carries on with the soak in `out`. */
  readonly resume?: boolean;
  /** False for a command that has no --resume, so that no error advises it. */
  readonly isResumable?: boolean;
  /** An earlier soak's folder or summary.json. Failures that it did not have are marked as new. */
  readonly baseline?: string;
  /** A Redis URL. The seeds are then run by `squall worker` processes. */
  readonly queue?: string;
  readonly reports?: Reports;
  /** The soak goes on past `forMs` until it has run this many seeds. */
  readonly leastSeeds?: number;
  /** Keeps only one failure, of the gravest property, and shrinks it for at most this long. */
  readonly shrinkOneMs?: number;
  /** Ends the soak early, with the summary so far. */
  readonly signal?: Signal;
  /** Called at the start, and then several times a second. */
  readonly onProgress?: (soFar: Soaked) => void;
  readonly onWarning?: (line: string) => void;
}

export interface Soaked {
  readonly dir: string;
  readonly summary: SoakSummary;
}

/** Runs many seeds of each protocol on all cores, and keeps a summary and the smallest failures in a folder. */
export async function soak(options: SoakOptions): Promise<Soaked> {
  if (options.resume && options.out === undefined) throw new InputError("--resume needs the soak's folder as --out.");
  const plan = planOf(options);
  return withPool(options.workers, async (pool) => {
    const underTest = await withDigests(await loadVariants(options.protocols, options, options.optionSets));
    if (options.coverage && underTest.every(({ spec }) => partsOf(spec.protocol).path === undefined)) {
      throw new InputError('--coverage measures your own files, and a built-in protocol has none. Name a module.');
    }
    const baseline = options.baseline === undefined ? undefined : readBaseline(options.baseline);
    // The summary is read once now, so that a mistyped path is refused before a folder is made there.
    if (options.resume) readSummary(options.out!);
    const queue = await openQueue(underTest, options);
    let folder: SoakFolder | undefined;
    try {
      folder = new SoakFolder(options.out, options.reports, { isResumable: options.isResumable ?? true });
      if (!options.resume) folder.requireUnused();
      const earlier = options.resume ? readSummary(folder.dir) : undefined;
      const isFresh = plan.forMs !== undefined && options.fromSeed === undefined;
      const { fromSeed } = isFresh && earlier ? earlier.plan : plan;
      const state = new SoakState(underTest, { ...plan, fromSeed }, { earlier, baseline, coverage: options.coverage });
      const status = await search(state, queue ?? pool, folder, options);
      // The pool's threads may still be busy with ranges that are no longer wanted, and coverage would slow shrinking.
      if (options.coverage || state.sweeps.some(({ running }) => running > 0)) pool.restart();
      const isAllKept = await saveFailures(state, pool, folder, options);
      const summary = state.summary(isAllKept ? status : 'interrupted');
      folder.publish(summary);
      return { dir: folder.dir, summary };
    } finally {
      folder?.close();
      await queue?.close();
    }
  });
}

async function openQueue(underTest: readonly ProtocolWithDigest[], { queue, onWarning = () => {} }: SoakOptions) {
  if (queue === undefined) return undefined;
  const [{ connect }, { QueueRunner }] = await Promise.all([
    import('../pool/queue/redis.ts'),
    import('../pool/queue/runner.ts'),
  ]);
  return new QueueRunner(await connect(queue), underTest, onWarning);
}

async function search(state: SoakState, runner: Runner, folder: SoakFolder, options: SoakOptions) {
  let savedMs = Number.NEGATIVE_INFINITY;
  const onTick = (): void => {
    const summary = state.summary('running');
    if (performance.now() - savedMs >= SAVE_EVERY_MS) {
      folder.save(summary);
      savedMs = performance.now();
    }
    options.onProgress?.({ dir: folder.dir, summary });
  };
  onTick();
  try {
    const { leastSeeds, signal } = options;
    const isFinished = await dispatch(state.sweeps, runner, { forMs: state.remainingMs, leastSeeds, signal, onTick });
    return isFinished ? 'finished' : 'interrupted';
  } catch (error) {
    folder.save(state.summary('running'));
    folder.publish(state.summary('interrupted'));
    throw error;
  }
}

/**
 * Saves the counts first, so that nothing that happens while failing runs are shrunk can lose them. Returns false if an
 * interruption left some runs unsaved.
 */
async function saveFailures(
  state: SoakState,
  pool: Pool,
  folder: SoakFolder,
  { reports, signal, forMs, shrinkOneMs, onWarning }: SoakOptions,
): Promise<boolean> {
  const summary = state.summary('running');
  folder.save(summary);
  if (summary.verdict !== 'invalid') return true;
  folder.publish(summary);
  let timer: NodeJS.Timeout | undefined;
  const hurry = (): void => {
    timer = setTimeout(() => pool.close(), GRACE_MS);
  };
  if (signal?.aborted) hurry();
  signal?.addEventListener('abort', hurry);
  const shrinking = shrinkOneMs === undefined ? SHRINKING : `Shrinking a failure, for up to ${shrinkOneMs / 1000} s.`;
  const notice = setTimeout(() => onWarning?.(shrinking), QUIET_SHRINKING_MS);
  try {
    await keepFailures(summary.protocols, { pool, folder, reports, forMs, shrinkOneMs }, (kept) => state.keep(kept));
    return true;
  } catch (error) {
    if (!pool.isClosed) throw error;
    return false;
  } finally {
    signal?.removeEventListener('abort', hurry);
    clearTimeout(timer);
    clearTimeout(notice);
  }
}
