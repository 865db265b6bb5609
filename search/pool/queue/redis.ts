// Connects to Redis, and words its troubles without ever repeating the password.
import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';
import { causeOf, errorCode, InputError } from '../../../history/input-error.ts';
import { folderName } from '../../../store/run/folder.ts';
import { loadQueuePackages } from './packages.ts';

const URL_ADVICE = '--queue takes a URL such as redis://:password@host:6379, with the password percent-encoded.';
const CONNECT_MS = 5000;
const RETRY_MS = 500;
/** BullMQ and the retries depend on these, so a URL's query cannot change them. */
const CLIENT_OPTIONS = {
  maxRetriesPerRequest: null,
  retryStrategy: () => RETRY_MS,
  disconnectTimeout: 100,
  lazyConnect: false,
  enableOfflineQueue: true,
};

export interface RedisLink {
  readonly bull: typeof Bull;
  /** What BullMQ's classes take. */
  readonly options: { readonly connection: Redis; readonly prefix: string };
  /** The URL without its user and password. */
  readonly shown: string;
  /** Drops this connection and those that BullMQ made from it, whether or not Redis answers. */
  disconnect(): void;
}

/** Each protocol has a queue of its own, so that a worker is offered only what it serves. */
export function queueName(protocol: string): string {
  return folderName(protocol);
}

/** Fails at once if Redis is not there. A connection that is lost later is made again. */
export async function connect(url: string): Promise<RedisLink> {
  const shown = shownUrl(url);
  const { bull, Redis } = loadQueuePackages();
  const address = new URL(url);
  // BullMQ refuses a client with a key prefix, and takes a prefix of its own instead.
  const prefix = `${address.searchParams.get('keyPrefix') ?? ''}squall`;
  for (const name of ['keyPrefix', ...Object.keys(CLIENT_OPTIONS)]) address.searchParams.delete(name);
  let connection: Redis;
  try {
    connection = new Redis(address.href, CLIENT_OPTIONS);
  } catch {
    throw new InputError(URL_ADVICE);
  }
  const disconnect = trackDuplicates(connection);
  const problem = await within(
    CONNECT_MS,
    new Promise<string>((resolve) => {
      connection.on('error', (error) => resolve(errorCode(error) ?? causeOf(error)));
      connection.once('ready', () => resolve(connection.info().then(unsupportedMode, causeOf)));
    }),
  );
  if (problem === '') return { bull, options: { connection, prefix }, shown, disconnect };
  disconnect();
  if (problem === 'cluster' || problem === 'sentinel') {
    const kind = problem === 'cluster' ? 'Cluster' : 'Sentinel';
    throw new InputError(
      `Redis ${kind} is not supported, and ${shown} is part of one. Give the URL of a single Redis.`,
    );
  }
  throw new InputError(`Cannot reach Redis at ${shown}: ${problemText(problem)}.`);
}

function unsupportedMode(info: string): string {
  return /^(?:redis|server)_mode:(cluster|sentinel)/m.exec(info)?.[1] ?? '';
}

/** Returns a function that drops a connection and its copies. One that BullMQ cannot close would keep the process alive. */
function trackDuplicates(connection: Redis): () => void {
  const all = [connection];
  const duplicate = connection.duplicate.bind(connection);
  connection.duplicate = ((...settings: Parameters<typeof duplicate>) => {
    const copy = duplicate(...settings);
    all.push(copy.on('error', () => {}));
    return copy;
  }) as typeof connection.duplicate;
  return () => {
    for (const one of all) one.disconnect();
  };
}

/** Says why Redis or BullMQ refuses to work. Returns undefined for an error that a new connection will end. */
export function refusalIn({ name, message }: Error): string | undefined {
  if (/^Redis version/.test(message)) return message;
  if (name !== 'ReplyError' || /^(LOADING|BUSY|UNBLOCKED)/.test(message)) return undefined;
  return /AUTH|HELLO|password/i.test(message)
    ? 'it did not accept the password'
    : message.replace(/\.? script: .*|\.$/, '');
}

/** Resolves with undefined if `promise` takes longer than `limitMs`. */
export async function within<Value>(limitMs: number, promise: Promise<Value>): Promise<Value | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), limitMs);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

function shownUrl(url: string): string {
  const { protocol, host, pathname, hash, searchParams } = URL.canParse(url) ? new URL(url) : ({} as Partial<URL>);
  // An unescaped / ? or # in a password puts part of it in the host or the path, so such a URL is never repeated.
  const isClear = !hash && /^\/?\d*$/.test(pathname ?? '') && !/\?.*@/.test(url);
  if (!/^rediss?:$/.test(protocol ?? '') || !host || !isClear) throw new InputError(URL_ADVICE);
  // A worker needs these to find the same queue.
  const query = [...searchParams!]
    .filter(([name]) => name === 'keyPrefix' || name === 'db')
    .map(([name, value]) => `${name}=${encodeURIComponent(value).replaceAll('%3A', ':')}`);
  return `${protocol}//${host}${pathname}${query.length > 0 ? '?' : ''}${query.join('&')}`;
}

/** The text never repeats the server's own words, which can quote the password. */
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
