// The only file that loads BullMQ and ioredis, which are optional.
import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';
import { causeOf, errorCode, InputError } from '../../../history/input-error.ts';
import { folderName } from '../../../store/run/folder.ts';

const CONNECT_MS = 5000;
const RETRY_MS = 500;

export interface RedisLink {
  readonly bull: typeof Bull;
  /** What BullMQ's classes take. */
  readonly options: { readonly connection: Redis; readonly prefix: string };
  /** The URL without its user and password. */
  readonly shown: string;
}

/** Each protocol has a queue of its own, so that a worker is offered only what it serves. */
export function queueName(protocol: string): string {
  return folderName(protocol);
}

/** Fails at once if Redis is not there. A connection that is lost later is made again. */
export async function connect(url: string): Promise<RedisLink> {
  const shown = shownUrl(url);
  const [bull, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]).catch((error) => {
    if (errorCode(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new InputError('A queue needs two more packages. Install them with: npm install bullmq ioredis');
  });
  const connection = new Redis(url, {
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MS,
    disconnectTimeout: 100,
  });
  const problem = await within(
    CONNECT_MS,
    new Promise<string>((resolve) => {
      connection.on('error', (error) => resolve(errorCode(error) ?? causeOf(error)));
      connection.once('ready', () => resolve(''));
    }),
  );
  if (problem === '') return { bull, options: { connection, prefix: 'squall' }, shown };
  connection.disconnect();
  throw new InputError(`Cannot reach Redis at ${shown}: ${problemText(problem)}.`);
}

/** Undefined if `promise` takes longer. */
export async function within<Value>(limitMs: number, promise: Promise<Value>): Promise<Value | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), limitMs);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

function shownUrl(url: string): string {
  const { protocol, host, pathname, hash } = URL.canParse(url) ? new URL(url) : ({} as Partial<URL>);
  // An unescaped / ? or # in a password puts part of it in the host or the path, so such a URL is never repeated.
  const isClear = !hash && /^\/?\d*$/.test(pathname ?? '') && !/\?.*@/.test(url);
  if (/^rediss?:$/.test(protocol ?? '') && host && isClear) return `${protocol}//${host}${pathname}`;
  throw new InputError('--queue takes a URL such as redis://:password@host:6379, with the password percent-encoded.');
}

/** Never the server's own words, which can quote the password. */
function problemText(problem: string | undefined): string {
  if (/NOAUTH/.test(problem ?? '')) return 'it needs a password. Put it in the URL, as redis://:password@host:6379';
  if (/WRONGPASS|password/i.test(problem ?? '')) return 'it did not accept the password. Check the URL';
  const cause =
    problem === undefined
      ? `it did not answer in ${CONNECT_MS / 1000} s`
      : problem === 'ECONNREFUSED'
        ? 'the connection was refused'
        : `the connection failed (${/^[A-Z_]+/.exec(problem)?.[0] ?? 'no Redis answered'})`;
  return `${cause}. Check the URL, and that Redis is running`;
}
