/** The searches that take a while. Each is loaded when it is first called, to keep importing Squall quick. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../history/input-error.ts';
import { carriedOptions } from '../programs/maelstrom/load.ts';
import { writeReport } from '../report/page/write.ts';
import type { Exploration, ExploreOptions as FullExploreOptions } from '../search/explore/explore.ts';
import type { SoakOptions as FullSoakOptions } from '../search/soak/soak.ts';
import { sourceOf } from '../search/trial/load/load-protocol.ts';
import type { Settings } from '../search/trial/settings.ts';
import type { Protocol } from '../sim/api/protocol.ts';
import type { SoakSummary } from '../store/soak/summary.ts';
import { checkOptions, experimentOf, protocolOf, SETTINGS } from './arguments.ts';

export interface SoakOptions extends Omit<FullSoakOptions, 'protocols' | 'reports' | 'out' | 'onProgress'> {
  /** A folder for the summary, its reports and the smallest failures. Default: nothing is kept. */
  readonly out?: string;
  /** Called at the start, and then several times a second. */
  readonly onProgress?: (soFar: SoakSummary) => void;
}

const SOAK_OPTIONS = [
  ...(['seeds', 'forMs', 'fromSeed', 'shard', 'workers', 'failFast', 'out', 'resume', 'baseline', 'queue'] as const),
  ...(['signal', 'onProgress', 'onWarning', ...SETTINGS] as const),
];

/**
 * Runs many seeds of each protocol on all cores. Other threads must load it, so a protocol is a built-in name, the
 * path of a module, or the result of `loadProtocol`.
 */
export async function soak(
  protocols: Protocol | string | readonly (Protocol | string)[],
  options: SoakOptions = {},
): Promise<SoakSummary> {
  checkOptions('soak', options, SOAK_OPTIONS);
  const full = {
    ...options,
    protocols: [protocols].flat().map(loadable),
    options: { ...carriedOptions([protocols].flat()), ...options.options },
    onProgress: ({ summary }: { summary: SoakSummary }) => options.onProgress?.(summary),
  };
  const search = await import('../search/soak/soak.ts');
  if (options.out !== undefined || options.resume) {
    const { SOAK_REPORTS } = await import('../report/soak/reports.ts');
    return (await search.soak({ ...full, reports: SOAK_REPORTS })).summary;
  }
  const out = mkdtempSync(join(tmpdir(), 'squall-'));
  try {
    const { summary } = await search.soak({ ...full, out });
    return { ...summary, protocols: summary.protocols.map((protocol) => ({ ...protocol, kept: [] })) };
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}

function loadable(protocol: Protocol | string): string {
  const source = typeof protocol === 'string' ? protocol : sourceOf(protocolOf(protocol));
  if (source) return source;
  throw new InputError("soak runs a protocol in other threads, so give it the module's path, or use testProtocol.");
}

export interface ExploreOptions extends Omit<FullExploreOptions, 'destination'>, Pick<Settings, 'options'> {
  /** A folder in which to save a counterexample, with its report. Default: nothing is written. */
  readonly out?: string;
}

const EXPLORE_OPTIONS = [
  'ballots',
  'crashes',
  'depth',
  'timeoutMs',
  'maxMegabytes',
  'signal',
  'onProgress',
  'options',
  'out',
] as const;

/** Checks every schedule within bounds, and finds the shortest that fails. */
export async function explore(protocol: Protocol | string, options: ExploreOptions = {}): Promise<Exploration> {
  checkOptions('explore', options, EXPLORE_OPTIONS);
  const experiment = experimentOf(protocol, options);
  const destination = options.out === undefined ? undefined : { dir: options.out, decorate: writeReport };
  const search = await import('../search/explore/explore.ts');
  return search.explore(experiment, { ...options, destination });
}
