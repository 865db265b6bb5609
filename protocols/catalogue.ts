import type { Protocol } from '../sim/index.ts';
import { THESIS_FLAWS } from './thesis-paxos/flaws.ts';
import { PAXOS_THREE_FIELD } from './thesis-paxos/protocol.ts';

/** Every built-in protocol, each followed by its flaws. */
export const CATALOGUE: readonly Protocol[] = [PAXOS_THREE_FIELD, ...THESIS_FLAWS];
