import type { Adapter } from '../programs/adapter.ts';
import { maelstromProtocol } from './load.ts';
import { MAELSTROM_DEFAULTS } from './options.ts';
import { MAELSTROM_PREFIX } from './source.ts';

export const MAELSTROM: Adapter = {
  prefix: MAELSTROM_PREFIX,
  folder: 'maelstrom',
  noun: 'a Maelstrom program',
  hint: 'A Maelstrom node needs --maelstrom.',
  load: (path) => maelstromProtocol(path),
  flags: ({ workload }) => ['--maelstrom', '--workload', String(workload)],
  defaults: ({ workload = null }) => ({ ...MAELSTROM_DEFAULTS, workload }),
};
