import { defineProtocol, type History, type Invocation, type Json, type Protocol } from '../../sim/index.ts';
import { clientWorkload, type Turn } from '../workloads/clients.ts';
import { server } from './actor.ts';
import { describe, type RaftMessage } from './messages.ts';
import { RULES, type Rules } from './rules.ts';
import { raftSafety } from './safety.ts';
import { KEYS } from './store.ts';

const LINES_REMEMBERED = 50;

export function raft(name: string, description: string, rules: Rules): Protocol {
  return defineProtocol({
    name,
    description,
    options: { nodes: 3, clients: 3 },
    build: ({ nodes, clients }) => ({
      roles: { nodes: { count: nodes, actor: server(rules) } },
      workload: clientWorkload({ clients, model: 'cas-register', next }),
      checkers: [raftSafety],
      sometimes: [
        'a leader stepped down',
        'ignored an old vote',
        'refused a candidate whose log was behind',
        'truncated a log',
        "a majority had an earlier term's entry",
        'a proposal was replaced',
        "a read waited for the term's first commit",
        'installed a snapshot',
        'restarted from a snapshot',
      ],
      describe,
      ballotOf: (message: RaftMessage) => message.term,
    }),
  });
}

export const RAFT = raft('raft', 'Raft: a replicated key-value store, with ReadIndex reads and snapshots', RULES);

/** Every write is of a new number, so each read says which write it saw. A cas expects a value that was seen lately. */
function next({ random, serial, history }: Turn): Invocation {
  const key = random.pick(KEYS);
  const kind = random.below(5);
  if (kind < 2) return { f: 'read', key, value: null };
  if (kind < 4) return { f: 'write', key, value: serial };
  return { f: 'cas', key, value: [lastSeen(history, key), serial] };
}

function lastSeen(history: History, key: string): Json {
  for (let at = history.length - 1; at >= Math.max(0, history.length - LINES_REMEMBERED); at--) {
    const line = history[at]!;
    if (line.type === 'ok' && line.key === key) return (Array.isArray(line.value) ? line.value[1] : line.value) as Json;
  }
  return null;
}
