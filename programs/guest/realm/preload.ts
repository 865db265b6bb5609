/**
 * Evaluates the costly modules that a program is likely to use, before any program runs in the context. They then stay
 * evaluated from one process to the next. Any other module is evaluated when it is required, and forgotten afterwards.
 *
 * The simulator puts back the top-level variables of each file, and the properties, Maps and Sets that they lead to.
 * It cannot see private fields or the variables of a closure. So a module that is listed here may keep no state in
 * those that outlasts its evaluation, and may not ask `host` for anything that belongs to one process.
 */
import { builtin } from '../node/modules.ts';
import { host } from '../runtime/host.ts';

const ALWAYS = ['buffer', 'events', 'stream', 'string_decoder'];
const MODULES = ['crypto', 'path', 'readline', 'timers/promises', 'url'];
const SERVER_MODULES = ['dgram', 'fs', 'fs/promises', 'http', 'net'];

/** What is loaded depends on the program's text alone, and never on what earlier runs have used. */
export function preload(mentions: (word: string) => boolean): void {
  const isServer = host.kind === 'server';
  const modules = [...ALWAYS, ...[...MODULES, ...(isServer ? SERVER_MODULES : [])].filter(mentions)];
  const globals = ['Buffer', ...(mentions('URL') ? ['URL', 'URLSearchParams'] : [])];
  if (isServer && mentions('fetch')) {
    require('../web/fetch/fetch');
    globals.push('URL', 'URLSearchParams', 'TextEncoder', 'TextDecoder');
  }
  for (const name of modules) builtin(name);
  require('../node/internal/text-sink');
  for (const name of globals) Reflect.get(globalThis, name);
  require('../node/buffer').forgetPool();
}

/** The objects from which all of JavaScript's own can be reached. No global leads to most of these. */
export function intrinsics(): unknown[] {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_error, frames) => frames[0];
  const callSite = new Error().stack;
  Error.prepareStackTrace = prepareStackTrace;
  const segments = Intl.Segmenter && new Intl.Segmenter().segment('');
  const Iterator = Reflect.get(globalThis, 'Iterator');
  const functions = [async () => {}, function* () {}, async function* () {}];
  const samples = [
    ...functions,
    callSite,
    segments,
    ...[[], '', new Map(), new Set(), segments].map((iterable) => iterable?.[Symbol.iterator]()),
    ''.matchAll(/^/g),
    Iterator?.from({ next() {} }),
    Iterator?.from([]).drop(0),
  ];
  return [globalThis, ...samples.map((sample) => sample && Object.getPrototypeOf(sample))];
}
