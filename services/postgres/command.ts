/** How Postgres is started. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ServerCommand, ServerProcess } from '../lockstep/server-process.ts';

export const SOCKET = '.s.PGSQL.5432';
/** The name of the superuser and of the one database. */
export const OWNER = 'postgres';
export const DATA = 'data';

/** With these, nothing works on the data but the processes that serve clients, and nobody else can connect. */
const FIXED = {
  listen_addresses: '',
  port: 5432,
  unix_socket_directories: '..',
  autovacuum: 'off',
  bgwriter_lru_maxpages: 0,
  max_worker_processes: 0,
  max_parallel_workers: 0,
  max_parallel_workers_per_gather: 0,
  max_parallel_maintenance_workers: 0,
  max_logical_replication_workers: 0,
  max_wal_senders: 0,
  wal_level: 'minimal',
  max_wal_size: '100GB',
  dynamic_shared_memory_type: 'mmap',
  restart_after_crash: 'off',
  logging_collector: 'off',
  synchronous_commit: 'on',
  jit: 'off',
  fsync: 'off',
};
/** A crash of the node is not one of the server, so these only save time. */
const DEFAULTS = {
  shared_buffers: '16MB',
  full_page_writes: 'off',
  wal_init_zero: 'off',
  log_min_messages: 'log',
  log_min_error_statement: 'panic',
  log_checkpoints: 'off',
  update_process_title: 'off',
  timezone: 'UTC',
  log_timezone: 'UTC',
};

export const FIXED_SETTINGS = new RegExp(
  `^(${[...Object.keys(FIXED), 'io_method', 'data_directory', 'ssl'].join('|')})$`,
  'i',
);

/** The data directory is `DATA` in `folder`. */
export function postgresCommand(
  bin: string,
  folder: string,
  own: readonly (readonly [string, string])[],
): ServerCommand {
  const settings = [...Object.entries(DEFAULTS), ...own, ...Object.entries(FIXED)];
  const flags = settings.flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  return { name: 'Postgres', command: [join(bin, 'postgres'), '-D', DATA, ...flags], folder, forks: true };
}

/** Postgres says in its lock file when it takes connections. */
export function awaitReady(server: ServerProcess, folder: string): void {
  server.awaitThat(() => {
    try {
      return /^ready/m.test(readFileSync(join(folder, DATA, 'postmaster.pid'), 'latin1'));
    } catch {
      return false;
    }
  });
}
