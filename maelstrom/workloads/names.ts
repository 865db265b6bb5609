/** The names stand apart from the table in index.ts, so that --help can list them without loading any workload. */
export const WORKLOAD_NAMES = [
  'lin-kv',
  'broadcast',
  'echo',
  'unique-ids',
  'g-set',
  'g-counter',
  'pn-counter',
  'kafka',
  'txn-list-append',
  'txn-rw-register',
] as const;
