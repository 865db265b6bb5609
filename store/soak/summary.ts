// summary.json. It is replaced whole every second or two, and is all that --resume and merge read.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import type { Verdict } from '../../history/verdict.ts';
import { VERSION } from '../version.ts';
import { readStored } from '../versioned-file.ts';
import { inconsistencyIn } from './consistency.ts';
import type { Plan } from './plan.ts';
import { overallVerdict, type ProtocolResult } from './result.ts';
import { count, counts, fits, optional, type Shape, span, text } from './shape.ts';
import { TALLY } from './tally.ts';

export const SUMMARY_FILE = 'summary.json';
const FORMAT = 'squall-soak';
const FORMAT_VERSION = 1;

/** A failing run that was saved in the soak's folder. */
export interface Kept {
  readonly property: string;
  readonly seed: number;
  /** The run's folder, relative to the soak's, with forward slashes. */
  readonly dir: string;
  /** The length of the saved run, after shrinking if it could be shrunk. */
  readonly steps: number;
  /** Whether the saved run is a shrunk one, and so not the run that `command` gives. Earlier releases do not say. */
  readonly isShrunk?: boolean;
  readonly message: string;
  /** Runs the seed again. */
  readonly command: string;
}

export interface ProtocolSummary extends ProtocolResult {
  /** A hash of the protocol's code and the engine's. */
  readonly digest: string;
  readonly kept: readonly Kept[];
  /** The broken properties that were not broken in the baseline, if one was given. */
  readonly newProperties?: readonly string[];
  /** Says so if the baseline ran with other options, or lacks this protocol. */
  readonly baselineNote?: string;
}

export interface SoakSummary {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly squall: string;
  readonly verdict: Verdict;
  /** The status is `running` until all of the soak's files are written, and so stays `running` after a kill. */
  readonly status: 'running' | 'interrupted' | 'finished' | 'merged';
  readonly startedAt: string;
  readonly plan: Plan;
  /** The shards and seeds that a merged summary lacks, in words. */
  readonly gaps?: readonly string[];
  readonly protocols: readonly ProtocolSummary[];
}

export function summaryOf(parts: Omit<SoakSummary, 'format' | 'version' | 'squall' | 'verdict'>): SoakSummary {
  return {
    format: FORMAT,
    version: FORMAT_VERSION,
    squall: VERSION,
    verdict: overallVerdict(parts.protocols),
    ...parts,
  };
}

/** `path` is a soak's folder or its summary.json. */
export function readSummary(path: string): SoakSummary {
  const summary = readBaseline(path);
  const problem = inconsistencyIn(summary);
  if (problem) throw new InputError(`${fileAt(path)} is damaged: ${problem}. Restore it, or soak again.`);
  return summary;
}

function fileAt(path: string): string {
  return existsSync(path) && statSync(path).isDirectory() ? join(path, SUMMARY_FILE) : path;
}

/** A baseline gives only its options and the names of broken properties, so its counts need not agree. */
export function readBaseline(path: string): SoakSummary {
  const file = fileAt(path);
  if (!existsSync(file)) throw new InputError(`There is no soak at ${path}: ${file} does not exist. Check the path.`);
  const stored = readStored(file, FORMAT, FORMAT_VERSION);
  if (fits(stored, SUMMARY)) return stored as unknown as SoakSummary;
  throw new InputError(`${file} is damaged: some of its fields are missing or wrong. Restore it, or soak again.`);
}

const SUMMARY: Shape = {
  squall: text,
  status: text,
  startedAt: text,
  gaps: optional([text]),
  plan: {
    fromSeed: count,
    seeds: optional(count),
    forMs: optional(count),
    shard: optional(counts(['index', 'count'])),
  },
  protocols: [
    {
      ...TALLY,
      protocol: text,
      digest: text,
      progressLabel: text,
      seconds: Number.isFinite,
      covered: [span],
      spec: { protocol: text, options: {}, faults: {}, maxSteps: count },
      defaults: {},
      allowedFaults: [text],
      sometimes: [text],
      baselineNote: optional(text),
      kept: [{ property: text, seed: count, steps: count, message: text, command: text }],
    },
  ],
};
