/** Finds Postgres and the schema, and makes an actor of them. */
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { serviceActor } from '../actor.ts';
import { pathOf, readCommonOptions } from '../common-options.ts';
import { findExecutable, isExecutable, versionOutputOf } from '../executable.ts';
import type { PostgresOptions } from '../options.ts';
import { FIXED_SETTINGS } from './command.ts';
import { DataDirectories } from './data-directories.ts';
import { Postgres } from './service.ts';

const PORT = 5432;
/** Debian and Red Hat keep each version's programs in a folder that is not on PATH. */
const PACKAGED = [
  { parent: '/usr/lib/postgresql', name: /^\d+$/ },
  { parent: '/usr', name: /^pgsql-\d+$/ },
];

export function postgresActor(options: PostgresOptions): ReturnType<typeof serviceActor> {
  const { executable, settings, deadClientMs } = readCommonOptions('postgres', options, 'schema', FIXED_SETTINGS);
  const bin = findPrograms(executable);
  const files = options.schema === undefined ? [] : schemaFiles(pathOf('postgres', 'schema', options.schema));
  const version = `PostgreSQL ${/\d[\w.]*/.exec(versionOutputOf(join(bin, 'postgres')))?.[0]}`;
  const directories = new DataDirectories(bin, files);
  const text = [...settings.flat(), ...files.map((file) => readFileSync(file, 'latin1'))].join('\n');
  const setup = { bin, settings, directories, hasIdleTimeouts: Postgres.namesIdleTimeout(text) };
  return serviceActor(
    { port: PORT, version, files, start: (clock, seed) => new Postgres(setup, clock, seed) },
    deadClientMs,
  );
}

/** The folder of `postgres`, `initdb` and `psql`. */
export function findPrograms(given: string | undefined): string {
  const packaged = PACKAGED.flatMap(({ parent, name }) =>
    (existsSync(parent) ? readdirSync(parent) : [])
      .filter((entry) => name.test(entry))
      .sort(inNaturalOrder)
      .reverse()
      .map((entry) => join(parent, entry, 'bin')),
  );
  const server = given ?? findExecutable(['postgres'], packaged);
  if (!server)
    throw new InputError('Postgres is not installed, or not on PATH. Install it: apt-get install postgresql');
  const bin = dirname(realpathSync(server));
  const missing = ['postgres', 'initdb', 'psql'].find((name) => !isExecutable(join(bin, name)));
  if (missing) throw new InputError(`${bin} has no ${missing}. Install all of Postgres: apt-get install postgresql`);
  return bin;
}

/** Migration tools keep the steps back beside the steps forward, and those are left out. */
function schemaFiles(path: string): string[] {
  if (!existsSync(path))
    throw new InputError(`The schema ${path} does not exist. Give a file of SQL, or a folder of them.`);
  if (!statSync(path).isDirectory()) return [realpathSync(path)];
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => /\.sql$/i.test(name) && !/(^|[./_-])(down|undo)\.([^/]*\.)?sql$/i.test(name));
  if (files.length === 0) throw new InputError(`The schema ${path} has no .sql file.`);
  return files.sort(inNaturalOrder).map((name) => realpathSync(join(path, name)));
}

/** Puts `2.sql` before `10.sql`. */
function inNaturalOrder(a: string, b: string): number {
  const [first, second] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(24, '0')));
  return Number(first! > second!) - Number(first! < second!);
}
