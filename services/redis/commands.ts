/** The few commands of Redis that Squall must know: those that it refuses, rewrites, or has to wake the server for. */

/** These settings would reach outside the run, start work in the background, or rest on the real use of memory. */
export const FIXED_SETTINGS =
  /^(port|bind|unixsocket.*|dir|save|appendonly|daemonize|logfile|(dynamic-)?hz|io-threads.*|maxmemory|activedefrag|jemalloc-bg-thread|replicaof|slaveof|cluster-enabled|requirepass|tls-.*|loadmodule|include)$/i;

const UNREPEATABLE =
  /^(SHUTDOWN|REPLICAOF|SLAVEOF|FAILOVER|MIGRATE|P?SYNC|BGSAVE|SAVE|BGREWRITEAOF|DEBUG|MEMORY|MODULE (LOAD|LOADEX)|CONFIG REWRITE|SCRIPT DEBUG)\b/;

/** The name of what cannot be repeated in a command, if something cannot. `words` are in upper case. */
export function unrepeatablePart(words: readonly string[]): string | undefined {
  const opening = words.slice(0, 2).join(' ');
  if (opening !== 'CONFIG SET') return UNREPEATABLE.exec(opening)?.[0];
  const setting = words.find((word, at) => at >= 2 && at % 2 === 0 && FIXED_SETTINGS.test(word));
  return setting && `CONFIG SET ${setting.toLowerCase()}`;
}

/** For how long a command may block before the server answers by itself. It is 0 if it never does. */
export function timeoutMsOf(words: readonly string[]): number {
  const [name = ''] = words;
  if (/^(BLPOP|BRPOP|BRPOPLPUSH|BLMOVE|BZPOPMIN|BZPOPMAX)$/.test(name)) return Number(words.at(-1)) * 1000 || 0;
  if (/^(BLMPOP|BZMPOP)$/.test(name)) return Number(words[1]) * 1000 || 0;
  if (/^WAIT(AOF)?$/.test(name)) return Number(words.at(-1)) || 0;
  if (name === 'CLIENT' && words[1] === 'PAUSE') return Number(words[2]) || 0;
  const block = /^XREAD(GROUP)?$/.test(name) ? words.indexOf('BLOCK', name === 'XREAD' ? 1 : 4) : -1;
  return block < 0 ? 0 : Number(words[block + 1]) || 0;
}

/** Whether the client asks to hear of keys, which Redis expires only while it runs. */
export function watchesExpiry(words: readonly string[]): boolean {
  const [name = '', ...rest] = words;
  if (/^P?SUBSCRIBE$/.test(name)) return rest.some((channel) => /^(__KEY|\*)/.test(channel));
  return name === 'CLIENT' && rest[0] === 'TRACKING' && rest[1] === 'ON';
}

/** The same command for the default user, who needs no password, if it is one that logs in. */
export function asDefaultUser(words: readonly string[], given: readonly Buffer[]): Buffer | undefined {
  const user = Buffer.from('default');
  if (words[0] === 'AUTH' && (given.length === 2 || given.length === 3))
    return encoded([given[0]!, user, given.at(-1)!]);
  const auth = words[0] === 'HELLO' ? words.indexOf('AUTH') : -1;
  return auth > 0 && auth + 2 < given.length ? encoded(given.with(auth + 1, user)) : undefined;
}

function encoded(words: readonly Buffer[]): Buffer {
  const parts = words.flatMap((word) => [Buffer.from(`$${word.length}\r\n`), word, Buffer.from('\r\n')]);
  return Buffer.concat([Buffer.from(`*${words.length}\r\n`), ...parts]);
}
