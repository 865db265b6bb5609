import { pathToFileURL } from 'node:url';
import { InputError } from '../../history/input-error.ts';
import { nearest } from '../../history/nearest.ts';
import { isRecord } from '../../history/plain-data.ts';
import { CATALOGUE } from '../../protocols/catalogue.ts';
import { type Flaw, isFlaw } from '../../protocols/entry.ts';
import { originOf, type Protocol, withOrigin } from '../../sim/api/protocol.ts';
import { Guards } from '../../sim/guards/index.ts';
import { ADAPTERS, partsOf } from '../../store/module-path.ts';
import { packagePath } from '../../store/version.ts';
import { nativeImport } from './native-import.ts';
import { importUserModule } from './user-module.ts';

let MainRealmGuards = Guards;

export type Listing = Omit<Protocol, 'build' | 'origin'> & Partial<Pick<Flaw, 'flawOf' | 'breaks'>>;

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
  const { adapter, path } = partsOf(source);
  if (path === undefined) return builtInProtocol(source);
  if (adapter) return adapter.load(path);
  const exported = exportedProtocol(await importUserModule(path), path);
  if (originOf(exported)?.kind === 'adapter') return exported;
  const guards = await nativeImport(pathToFileURL(packagePath('dist/sim/guards/index.js')).href);
  MainRealmGuards = guards.Guards as typeof Guards;
  const { name, description } = exported;
  // The export may be an instance of a class, whose methods a copy would lose.
  const build: Protocol['build'] = (options) => exported.build(options);
  return withOrigin({ ...exported, name, description, options: exported.options, build }, 'module', source);
}

/**
 * Guards replace globals and copy messages, so they must come from the protocol's own realm. A module that Squall loads
 * is in Node's main realm, which under jest is not this one.
 */
export function guardsFor(protocol: Protocol): typeof Guards {
  const { origin, build } = protocol;
  return origin?.kind === 'module' && origin.loaded.build === build ? MainRealmGuards : Guards;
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
    `${path} exports no protocol. End it with: export default defineProtocol({ name, roles }). ${ADAPTERS.map(({ hint }) => hint).join(' ')}`,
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
