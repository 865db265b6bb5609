import { InputError } from '../history/input-error.ts';
import { sameValue } from '../history/plain-data.ts';
import { resolveOptions } from '../sim/api/options.ts';
import type { Options, Protocol } from '../sim/api/protocol.ts';
import { MAELSTROM_DEFAULTS, type MaelstromOptions } from './options.ts';
import { maelstromSource } from './source.ts';

const sources = new WeakMap<Protocol, string>();

/**
 * A protocol whose nodes each run an unmodified Maelstrom program, on virtual time. This is not a security sandbox.
 *
 * @param path A JavaScript or TypeScript program for Node.js that speaks JSON lines on standard input and output.
 * @example const protocol = await maelstromProtocol('./node.js', { workload: 'lin-kv' });
 */
export async function maelstromProtocol(path: string, options?: MaelstromOptions): Promise<Protocol> {
  const [{ loadProgram }, { protocolOf }] = await Promise.all([
    import('../programs/host/bundle.ts'),
    import('./protocol.ts'),
  ]);
  const plain = protocolOf(await loadProgram(path, {}, { hasDisk: false }));
  const protocol = { ...plain, options: resolveOptions(plain, options ?? {}) };
  sources.set(protocol, maelstromSource(path));
  return protocol;
}

/** If `maelstromProtocol` made the protocol: the source by which another thread or process finds its program. */
export function hostedSource(protocol: Protocol): string | undefined {
  return sources.get(protocol);
}

/** What `maelstromProtocol` was given, which a source does not hold. A soak has one set of options for all. */
export function carriedOptions(protocols: readonly (Protocol | string)[]): Options {
  const usual: Options = MAELSTROM_DEFAULTS;
  const [first = {}, ...others] = protocols.map((protocol) => {
    const own = typeof protocol !== 'string' && sources.has(protocol) ? Object.entries(protocol.options) : [];
    return Object.fromEntries(own.filter(([name, value]) => !sameValue(value, usual[name])));
  });
  if (others.every((other) => sameValue(other, first))) return first;
  throw new InputError('These Maelstrom protocols were made with different options. Soak each on its own.');
}
