/** The program's `require`. Each of Node's modules is either simulated, borrowed from the real Node, or refused. */
import { cryptoModule } from './crypto.ts';
import { eventsModule } from './events.ts';
import { fileModule, filePromises } from './files.ts';
import { borrow, host, type Members } from './host.ts';
import type { Process } from './process.ts';
import { readline, readlinePromises } from './readline.ts';
import { pipeline, streamModule } from './streams.ts';
import { timerPromises } from './timer-promises.ts';
import { timers } from './timers.ts';
import { assertModule, utilModule } from './util.ts';

type Require = (specifier: string) => object;

/** Modules that are synchronous and touch nothing. */
const PURE = ['buffer', 'querystring', 'string_decoder', 'url', 'util/types'];

export function createRequire(process: Process): Require {
  const makers = makersOf(process, require);
  const loaded = new Map<string, object>();

  function require(specifier: string): object {
    const name = String(specifier).replace(/^node:/, '');
    if (!loaded.has(name)) loaded.set(name, load(name));
    return loaded.get(name)!;
  }

  function load(name: string): object {
    if (PURE.includes(name)) return { ...host.builtin(name) };
    if (Object.hasOwn(makers, name)) return refusingTheRest(name, makers[name]!() as Members);
    if (host.isNodeModule(name)) host.refuse(`the module "${name}"`);
    if (/^[./]/.test(name)) host.refuse(`a require of "${name}" at run time`, 'Import it by a fixed name.');
    // Packages try for optional ones, and catch this.
    throw Object.assign(new Error(`Cannot find module '${name}'`), { code: 'MODULE_NOT_FOUND' });
  }

  return require;
}

function makersOf(process: Process, require: Require): Record<string, () => object> {
  return {
    assert: () => assertModule('assert'),
    'assert/strict': () => assertModule('assert/strict'),
    console: () => console,
    crypto: cryptoModule,
    events: eventsModule,
    fs: () => fileModule(process, require('node:fs/promises')),
    'fs/promises': () => filePromises,
    module: () => ({ createRequire: () => require }),
    os: () => ({
      ...borrow('os', ['constants']),
      EOL: '\n',
      hostname: () => 'localhost',
      platform: () => 'linux',
      release: () => '0.0.0',
      tmpdir: () => '/tmp',
      homedir: () => '/',
    }),
    path: () => {
      const posix = host.builtin('path/posix') as unknown as typeof import('node:path');
      return { ...posix, resolve: (...parts: string[]) => posix.resolve('/', ...parts) };
    },
    perf_hooks: () => ({ performance }),
    process: () => process,
    readline: () => readline,
    'readline/promises': () => readlinePromises,
    stream: streamModule,
    'stream/promises': () => ({ pipeline }),
    timers: () => ({ ...timers, promises: timerPromises }),
    'timers/promises': () => timerPromises,
    tty: () => ({ isatty: () => false }),
    util: utilModule,
  };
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
