import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { InputError } from '../history/input-error.ts';
import { carriedOptions } from '../maelstrom/load.ts';
import type { SoakOptions as FullSoakOptions } from '../search/soak/soak.ts';
import { originOf, type Protocol } from '../sim/api/protocol.ts';
import { makeScratch } from '../store/scratch.ts';
import type { SoakSummary } from '../store/soak/summary.ts';
import { checkOptions, protocolOf, SETTINGS } from './arguments.ts';

export interface SoakOptions
  extends Omit<
    FullSoakOptions,
    'protocols' | 'optionSets' | 'reports' | 'out' | 'onProgress' | 'leastSeeds' | 'shrinkOneMs' | 'isResumable'
  > {
  /** A folder for the summary, its reports and the smallest failures. Default: nothing is kept. */
  readonly out?: string;
  /** This is called at the start, and then several times a second. */
  readonly onProgress?: (soFar: SoakSummary) => void;
}

const SOAK_OPTIONS = [
  ...(['seeds', 'forMs', 'fromSeed', 'shard', 'workers', 'failFast', 'out', 'resume', 'baseline', 'queue'] as const),
  ...(['coverage', 'signal', 'onProgress', 'onWarning', ...SETTINGS] as const),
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
  // The search is loaded on first use, to keep importing Squall quick.
  const search = await import('../search/soak/soak.ts');
  if (options.out !== undefined || options.resume) {
    const { SOAK_REPORTS } = await import('../report/soak/reports.ts');
    return (await search.soak({ ...full, reports: SOAK_REPORTS })).summary;
  }
  const out = makeScratch(tmpdir());
  try {
    const { summary } = await search.soak({ ...full, out });
    return { ...summary, protocols: summary.protocols.map((protocol) => ({ ...protocol, kept: [] })) };
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}

function loadable(protocol: Protocol | string): string {
  const source = typeof protocol === 'string' ? protocol : originOf(protocolOf(protocol))?.source;
  if (source) return source;
  throw new InputError("soak runs a protocol in other threads, so give it the module's path, or use testProtocol.");
}
