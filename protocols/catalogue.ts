import { type Protocol, withOrigin } from '../sim/api/protocol.ts';
import { LAST_VOTING_FLAWS } from './last-voting/flaws.ts';
import { LAST_VOTING } from './last-voting/protocol.ts';
import { PAXOS_FLAWS, VALUE_GUARD } from './paxos/flaws.ts';
import { PAXOS, PAXOS_TUPLE } from './paxos/protocol.ts';
import { RAFT_FLAWS } from './raft/flaws.ts';
import { RAFT } from './raft/protocol.ts';
import { SCYLLA_FLAWS } from './scylla-paxos/flaws.ts';
import { SCYLLA_PAXOS } from './scylla-paxos/protocol.ts';
import { THESIS_FLAWS } from './thesis-paxos/flaws.ts';
import { PAXOS_THREE_FIELD } from './thesis-paxos/protocol.ts';
import { TPAXOS_FLAWS } from './tpaxos/flaws.ts';
import { TPAXOS } from './tpaxos/protocol.ts';

/** Every built-in protocol, each followed by its flaws. */
export const CATALOGUE: readonly Protocol[] = [
  PAXOS_THREE_FIELD,
  ...THESIS_FLAWS,
  PAXOS,
  ...PAXOS_FLAWS,
  PAXOS_TUPLE,
  VALUE_GUARD,
  TPAXOS,
  ...TPAXOS_FLAWS,
  SCYLLA_PAXOS,
  ...SCYLLA_FLAWS,
  LAST_VOTING,
  ...LAST_VOTING_FLAWS,
  RAFT,
  ...RAFT_FLAWS,
].map((protocol) => withOrigin(protocol, 'built-in', protocol.name));
