/** Makes the data directory that every run starts from: a new cluster, in which the schema has been run. */
import { spawnSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, InputError } from '../../history/input-error.ts';
import { ServerProcess } from '../lockstep/server-process.ts';
import { theWorkshop } from '../lockstep/workshop.ts';
import { awaitReady, DATA, OWNER, postgresCommand } from './command.ts';

const LONGEST_SETUP_MS = 120_000;
/** From this version on, Postgres reads its files in other processes unless it is told not to. */
const FIRST_WITH_IO_WORKERS = 18;
const LIST_DATABASES = 'select oid from pg_database where not datistemplate';
const LIST_ROLES = 'select rolname from pg_roles';

export interface Template {
  readonly path: string;
  /** The roles that exist, as which a client may log in. */
  readonly roles: ReadonlySet<string>;
}

export function makeTemplate(bin: string, schema: readonly string[]): Template {
  const workshop = theWorkshop();
  const folder = workshop.makeFolder();
  const path = join(folder, DATA);
  const flags = [
    '--no-sync',
    '--auth=trust',
    '--encoding=UTF8',
    '--locale=C',
    '--wal-segsize=1',
    `--username=${OWNER}`,
  ];
  runTool(join(bin, 'initdb'), [...flags, path], 'initdb failed', workshop.user);
  if (Number.parseInt(readFileSync(join(path, 'PG_VERSION'), 'utf8'), 10) >= FIRST_WITH_IO_WORKERS) {
    appendFileSync(join(path, 'postgresql.conf'), 'io_method = sync\n');
  }
  const server = new ServerProcess(postgresCommand(bin, folder, []));
  try {
    awaitReady(server, folder);
    const psql = (failure: string, ...rest: string[]): string =>
      runTool(
        join(bin, 'psql'),
        ['-XqAt', '-v', 'ON_ERROR_STOP=1', '-h', folder, '-p', '5432', '-U', OWNER, ...rest],
        failure,
      );
    for (const file of schema) psql('The schema failed', '-o', '/dev/null', '-f', file);
    const list = (sql: string): string[] => psql(`Postgres cannot run "${sql}"`, '-c', sql).trim().split('\n');
    const [[database, ...further], roles] = [list(LIST_DATABASES), list(LIST_ROLES)];
    if (further.length > 0) {
      throw new InputError(
        'The schema creates a database, but clients reach only the one that it is run in. Leave out CREATE DATABASE.',
      );
    }
    if (server.stop('SIGINT') !== 0) throw server.death();
    // No client can reach the other databases, and each run would have to look at their files.
    const others = readdirSync(join(path, 'base')).filter((oid) => /^\d+$/.test(oid) && oid !== database);
    for (const oid of others) rmSync(join(path, 'base', oid), { recursive: true });
    return { path, roles: new Set(roles) };
  } finally {
    server.stop('SIGQUIT');
  }
}

/** The environment is empty, so that no variable such as PGHOST can lead to another server. */
function runTool(tool: string, flags: readonly string[], failure: string, user?: number): string {
  const env = { TZ: 'UTC', PGCLIENTENCODING: 'UTF8' };
  const options = { env, cwd: '/', uid: user, gid: user, encoding: 'utf8', timeout: LONGEST_SETUP_MS } as const;
  const { status, stdout, stderr, error } = spawnSync(tool, flags, options);
  if (status === 0) return stdout;
  const lines = (stderr ?? '').split('\n').filter((line) => line.trim() !== '' && !/ NOTICE: /.test(line));
  const cause = error ? causeOf(error) : lines.join(' | ').replace(/^psql:/, '');
  const advice =
    error && user !== undefined ? ` Under root it runs as the user nobody, who must be able to read ${tool}.` : '';
  throw new InputError(`${failure}: ${cause}.${advice}`);
}
