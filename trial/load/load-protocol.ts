import { pathToFileURL } from 'node:url';
import { InputError } from '../../history/input-error.ts';
import { nearest } from '../../history/nearest.ts';
import { isRecord } from '../../history/plain-data.ts';
import { hostedSource, maelstromProtocol } from '../../maelstrom/load.ts';
import { maelstromPath } from '../../maelstrom/source.ts';
import { CATALOGUE } from '../../protocols/catalogue.ts';
import { type Flaw, isFlaw } from '../../protocols/entry.ts';
import type { Protocol } from '../../sim/api/protocol.ts';
import { Guards } from '../../sim/guards/index.ts';
import { isPath } from '../../store/module-path.ts';
import { packagePath } from '../../store/version.ts';
import { nativeImport } from './native-import.ts';
import { importUserModule } from './user-module.ts';

const SOURCES = new WeakMap<Protocol, string>();
const GUARDS = new WeakMap<Protocol['build'], typeof Guards>();

export type Listing = Omit<Protocol, 'build'> & Partial<Pick<Flaw, 'flawOf' | 'breaks'>>;

export function listProtocols(): Listing[] {
  return CATALOGUE.map((protocol) => {
    const { name, description, options } = protocol;
    return {
      name,
      description,
      options,
      ...(isFlaw(protocol) && { flawOf: protocol.flawOf, breaks: protocol.breaks }),
    };
  });
}

/** The protocol that a built-in name, the path of a user's module, or `maelstrom:<path>` stands for. */
export async function loadProtocol(source: string): Promise<Protocol> {
  if (typeof source !== 'string') throw new InputError('loadProtocol takes a built-in name or a path, as a string.');
  const protocol = await find(source);
  SOURCES.set(protocol, source);
  return protocol;
}

/** How another process finds a protocol, or '' for one that was made in this process. */
export function sourceOf(protocol: Protocol): string {
  return CATALOGUE.includes(protocol) ? protocol.name : (hostedSource(protocol) ?? SOURCES.get(protocol) ?? '');
}

async function find(source: string): Promise<Protocol> {
  const program = maelstromPath(source);
  if (program !== undefined) return maelstromProtocol(program);
  if (!isPath(source)) return builtInProtocol(source);
  const protocol = exportedProtocol(await importUserModule(source), source);
  const guards = await nativeImport(pathToFileURL(packagePath('dist/sim/guards/index.js')).href);
  GUARDS.set(protocol.build, guards.Guards as typeof Guards);
  return protocol;
}

/**
 * Guards replace globals and copy messages, so they must come from the protocol's own realm. A module that Squall loads
 * is in Node's main realm, which under jest is not this one.
 */
export function guardsFor(protocol: Protocol): typeof Guards {
  return GUARDS.get(protocol.build) ?? Guards;
}

export function isProtocol(value: unknown): value is Protocol {
  return (
    isRecord(value) && typeof value.name === 'string' && typeof value.build === 'function' && isRecord(value.options)
  );
}

/** The default export, or else the only one that is a protocol. */
function exportedProtocol(exports: Record<string, unknown>, path: string): Protocol {
  if (isProtocol(exports.default)) return exports.default;
  const names = Object.keys(exports).filter((name) => isProtocol(exports[name]));
  if (names.length === 1) return exports[names[0]!] as Protocol;
  if (names.length > 1) {
    throw new InputError(`${path} exports the protocols ${names.join(', ')}. Make one of them its default export.`);
  }
  throw new InputError(
    `${path} exports no protocol. End it with: export default defineProtocol({ name, roles }). A Maelstrom node needs --maelstrom.`,
  );
}

export function builtInProtocol(name: string): Protocol {
  const protocol = CATALOGUE.find((entry) => entry.name === name);
  if (protocol) return protocol;
  const names = CATALOGUE.map((entry) => entry.name);
  const flaws = name.includes('+') ? names.filter((known) => known.startsWith(`${name.split('+')[0]}+`)) : [];
  const meant = nearest(name, flaws.length > 0 ? flaws : names);
  const guess = meant ? ` Did you mean ${meant}?` : '';
  throw new InputError(
    `There is no protocol "${name}".${guess} "squall list" names them all; a module's path ends in .ts or .js.`,
  );
}
