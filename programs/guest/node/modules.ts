/**
 * The table of Node's modules. Each is evaluated when it is first required, so a node pays only for what it uses.
 * Files of this folder, and the packages bundled with them, reach the table too when they import `node:stream`, say,
 * and so get the types of Node's own.
 */

import { borrow } from '../realm/borrow.ts';
import { host, type Members } from '../runtime/host.ts';
import { openDisk } from './fs/disk.ts';

/** The bundler turns each `require` here into a call that evaluates the file. Its path must have no extension. */
const MODULES: Readonly<Record<string, () => object>> = {
  assert: () => require('./assert').assert,
  'assert/strict': () => require('./assert').strict,
  async_hooks: () => require('./async-hooks').asyncHooks,
  buffer: () => require('./buffer').bufferModule,
  console: () => console,
  crypto: () => require('./crypto/index').cryptoModule,
  constants: () => ({
    ...(builtin('fs').constants as object),
    ...(builtin('os').constants as { errno: object }).errno,
  }),
  diagnostics_channel: () => require('./diagnostics').diagnostics,

  events: () => require('./events').EventEmitter,

  fs: () =>
    host.hasDisk ? require('./fs/index').fs : require('./fs/diskless').fileModule(process, builtin('fs/promises')),
  'fs/promises': () => (host.hasDisk ? require('./fs/promises').promises : require('./fs/diskless').filePromises),

  http: () => require('./http/index').httpModule,

  module: () => require('../runtime/loader').moduleModule,

  dgram: () => require('./net/dgram').dgramModule,
  dns: () => require('./net/dns').dnsModule,
  'dns/promises': () => require('./net/dns').dnsPromises,
  net: () => require('./net/net').netModule,
  os: () => require('./net/os').osModule,

  path: () => require('./path').posix,
  'path/posix': () => require('./path').posix,
  'path/win32': () => require('./path').win32,
  perf_hooks: () => require('./performance').perfHooks,
  process: () => process,
  querystring: () => borrow('querystring', ['parse', 'decode', 'stringify', 'encode', 'escape', 'unescape']),
  readline: () => require('./readline').readline,
  'readline/promises': () => require('./readline').readlinePromises,
  stream: () => require('./streams').Stream,
  'stream/promises': () => require('./streams').Stream.promises,
  'stream/web': () => require('../web/web-streams').webStreams,
  'stream/consumers': () => require('./stream-consumers').consumers,
  string_decoder: () => require('string_decoder/lib/string_decoder.js'),
  timers: () => ({ ...require('./timers').timers, promises: builtin('timers/promises') }),
  'timers/promises': () => require('./timer-promises').timerPromises,
  tty: () => ({ isatty: () => false }),
  url: () => require('./url').urlModule,
  util: () => require('./util').util,
  'util/types': () => require('./util').types,
  zlib: () => require('./zlib/index').zlib,
};

/** The real ones differ with how Squall was started: only a forked process has `send`, for instance. */
const COMPLETE = ['process', 'console'];
const loaded = new Map<string, Members>();

/** One of Node's modules, by its name without `node:`. One that is not in the table has only stubs. */
export function builtin(name: string): Members {
  if (name === 'fs' || name === 'fs/promises') openDisk();
  if (!loaded.has(name)) {
    const members = (MODULES[name] ?? require('./unsimulated').unsimulated[name])?.() ?? {};
    loaded.set(name, COMPLETE.includes(name) ? members : refusingTheRest(name, members));
  }
  return loaded.get(name)!;
}

/**
 * Adds a stub for each function that Node's module has and `members` lacks. The stub refuses the call by name. Without
 * it, the call would throw a TypeError, and the program would get the blame.
 */
function refusingTheRest(name: string, members: Members): Members {
  for (const member of host.functionsOf(name)) {
    if (member in members) continue;
    members[member] = function refused() {
      host.refuse(`${name}.${member}`);
    };
  }
  return members;
}
