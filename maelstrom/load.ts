import { InputError } from '../history/input-error.ts';
import { sameValue } from '../history/plain-data.ts';
import { resolveOptions } from '../sim/api/options.ts';
import { type Options, originOf, type Protocol, withOrigin } from '../sim/api/protocol.ts';
import { MAELSTROM_DEFAULTS, type MaelstromOptions } from './options.ts';
import { maelstromSource } from './source.ts';

/**
 * A protocol whose nodes each run an unmodified Maelstrom program, on virtual time. This is not a security sandbox.
 *
 * @param path A JavaScript or TypeScript program for Node.js that speaks JSON lines on standard input and output.
 * @example const protocol = await maelstromProtocol('./node.js', { workload: 'lin-kv' });
 */
export async function maelstromProtocol(path: string, options?: MaelstromOptions): Promise<Protocol> {
  const [{ loadProgram }, { protocolOf }] = await Promise.all([
    import('../programs/host/program.ts'),
    import('./protocol.ts'),
  ]);
  const plain = protocolOf(await loadProgram(path, {}, 'stdio'));
  return withOrigin({ ...plain, options: resolveOptions(plain, options ?? {}) }, 'adapter', maelstromSource(path));
}

/** What `maelstromProtocol` was given, which a source does not hold. A soak has one set of options for all. */
export function carriedOptions(protocols: readonly (Protocol | string)[]): Options {
  const usual: Options = MAELSTROM_DEFAULTS;
  const [first = {}, ...others] = protocols.map((protocol) => {
    const own =
      typeof protocol !== 'string' && originOf(protocol)?.kind === 'adapter' ? Object.entries(protocol.options) : [];
    return Object.fromEntries(own.filter(([name, value]) => !sameValue(value, usual[name])));
  });
  if (others.every((other) => sameValue(other, first))) return first;
  throw new InputError('These Maelstrom protocols were made with different options. Soak each on its own.');
}
