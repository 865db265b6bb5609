/**
 * The table of Node's modules. Each is evaluated when it is first required, so a node pays only for what it uses.
 * Files of this folder, and the packages bundled with them, reach the table too when they import `node:stream`, say,
 * and so get the types of Node's own.
 */
import { host, type Members } from './host.ts';

/** The bundler turns each `require` here into a call that evaluates the file. Its path must have no extension. */
const MODULES: Readonly<Record<string, () => object>> = {
  assert: () => require('./util').assertModule('assert'),
  'assert/strict': () => require('./util').assertModule('assert/strict'),
  buffer: () => require('./buffer').bufferModule,
  console: () => console,
  crypto: () => require('./crypto').cryptoModule(),

  events: () => require('./events').EventEmitter,

  fs: () => (host.openDisk ? require('./fs/index').fs : require('./files').fileModule(process, builtin('fs/promises'))),
  'fs/promises': () => (host.openDisk ? require('./fs/promises').promises : require('./files').filePromises),

  http: () => require('./http/index').httpModule,

  module: () => ({ createRequire: () => requireAtRunTime }),

  dgram: () => require('./net/dgram').dgramModule,
  dns: () => require('./net/dns').dnsModule,
  'dns/promises': () => require('./net/dns').dnsPromises,
  net: () => require('./net/net').netModule,
  os: () => require('./net/os').osModule,

  path: () => {
    const posix = host.builtin('path/posix') as unknown as typeof import('node:path');
    return { ...posix, resolve: (...parts: string[]) => posix.resolve(process.cwd(), ...parts) };
  },
  perf_hooks: () => ({ performance }),
  process: () => process,
  querystring: () => ({ ...host.builtin('querystring') }),
  readline: () => require('./readline').readline,
  'readline/promises': () => require('./readline').readlinePromises,
  stream: () => require('./streams').Stream,
  'stream/promises': () => require('./streams').Stream.promises,
  'stream/web': () => ({ ...require('web-streams-polyfill') }),
  string_decoder: () => require('string_decoder/lib/string_decoder.js'),
  timers: () => ({ ...require('./timers').timers, promises: builtin('timers/promises') }),
  'timers/promises': () => require('./timer-promises').timerPromises,
  tty: () => ({ isatty: () => false }),
  url: () => ({ ...host.builtin('url') }),
  util: () => require('./util').utilModule(),
  'util/types': () => ({ ...host.builtin('util/types') }),
};

const loaded = new Map<string, Members>();

/** One of Node's modules, by its name without `node:`. One that is not in the table has only stubs. */
export function builtin(name: string): Members {
  if (!loaded.has(name)) loaded.set(name, refusingTheRest(name, (MODULES[name]?.() ?? {}) as Members));
  return loaded.get(name)!;
}

/** A `require` that the bundler left in the program. */
export function requireAtRunTime(specifier: string): object {
  const name = String(specifier).replace(/^node:/, '');
  if (host.isNodeModule(name)) return builtin(name);
  if (/^[./]/.test(name)) host.refuse(`a require of "${name}" at run time`, 'Import it by a fixed name.');
  // Packages try for optional ones, and catch this.
  throw Object.assign(new Error(`Cannot find module '${name}'`), { code: 'MODULE_NOT_FOUND' });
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
