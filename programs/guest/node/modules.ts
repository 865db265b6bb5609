/**
 * The table of Node's modules. To add one, write a file beside this one that is named for it, and give it a line here.
 * Each is evaluated when it is first required, so a node pays only for what it uses. The guest's own files, and the
 * packages bundled with them, also get this table's module when they import `node:stream`, say.
 */
import { borrow, borrowFrom } from '../realm/borrow.ts';
import { completeModule } from '../realm/surface.ts';
import { host, type Members } from '../runtime/host.ts';
import { openDisk } from './fs/disk.ts';

/** The bundler turns each `require` here into a call that evaluates the file. Its path must have no extension. */
const MODULES: Readonly<Record<string, () => object>> = {
  assert: () => require('./assert').assert,
  'assert/strict': () => require('./assert').strict,
  async_hooks: () => require('./async-hooks').asyncHooks,
  buffer: () => require('./buffer').bufferModule,
  child_process: () => require('./child-process').childProcess,
  console: () => console,
  crypto: () => require('./crypto/index').cryptoModule,
  constants: () => ({
    ...(builtin('fs').constants as object),
    ...(builtin('os').constants as { errno: object }).errno,
  }),
  dgram: () => require('./dgram').dgramModule,
  diagnostics_channel: () => require('./diagnostics-channel').diagnostics,
  dns: () => require('./dns').dnsModule,
  'dns/promises': () => require('./dns').dnsPromises,
  events: () => require('./events').EventEmitter,
  fs: () =>
    host.kind === 'server' ? require('./fs/index').fs : require('./fs/diskless').fileModule(builtin('fs/promises')),
  'fs/promises': () =>
    host.kind === 'server' ? require('./fs/promises').promises : require('./fs/diskless').filePromises,
  http: () => require('./http/index').httpModule,
  https: () => require('./https').httpsModule,
  module: () => require('./module').moduleModule,
  net: () => require('./net/index').netModule,
  os: () => require('./os').osModule,
  path: () => require('./path').posix,
  'path/posix': () => require('./path').posix,
  'path/win32': () => require('./path').win32,
  perf_hooks: () => require('./perf-hooks').perfHooks,
  process: () => process,
  punycode: () => ({
    ...borrow('punycode', ['decode', 'encode', 'toASCII', 'toUnicode', 'version']),
    ucs2: borrowFrom(host.builtin('punycode').ucs2 as object, ['decode', 'encode']),
  }),
  querystring: () =>
    borrow('querystring', ['parse', 'decode', 'stringify', 'encode', 'escape', 'unescape', 'unescapeBuffer']),
  readline: () => require('./readline').readline,
  'readline/promises': () => require('./readline').readlinePromises,
  stream: () => require('./stream').Stream,
  'stream/promises': () => require('./stream').Stream.promises,
  'stream/web': () => require('../web/streams').webStreams,
  'stream/consumers': () => require('./stream-consumers').consumers,
  string_decoder: () => ({ StringDecoder: require('./string-decoder').StringDecoder }),
  sys: () => builtin('util'),
  timers: () => ({ ...require('./timers').timers, promises: builtin('timers/promises') }),
  'timers/promises': () => require('./timers-promises').timerPromises,
  tls: () => require('./tls/index').tlsModule,
  tty: () => require('./tty').tty,
  url: () => require('./url').urlModule,
  util: () => require('./util').util,
  'util/types': () => require('./util').types,
  v8: () => require('./v8').v8,
  vm: () => require('./vm').vm,
  worker_threads: () => require('./worker-threads').workerThreads,
  zlib: () => require('./zlib/index').zlib,
};

/** Old packages require the parts of a module by names such as `_http_server` and `_stream_readable`. */
function part(name: string): object | undefined {
  const [, whole, kind = ''] = /^_(http|tls|stream)_(.+)/.exec(name) ?? [];
  if (whole !== 'stream') return whole ? { ...builtin(whole) } : undefined;
  return Object.entries(builtin(whole)).find(([key]) => key.toLowerCase() === kind)?.[1] as object | undefined;
}

const loaded = new Map<string, Members>();

/** Finds a module by its name without `node:`. One that is not in the table has refusals, and little or nothing else. */
export function builtin(name: string): Members {
  if (name === 'fs' || name === 'fs/promises') openDisk();
  if (!loaded.has(name)) {
    const members: Members =
      (MODULES[name] ?? require('./internal/unsimulated').unsimulated[name])?.() ?? part(name) ?? {};
    loaded.set(name, members);
    completeModule(name, members);
  }
  return loaded.get(name)!;
}
