import type { MaelstromOptions } from '../protocols/maelstrom/options.ts';
import type { Protocol } from '../sim/protocol.ts';
import { maelstromSource } from './module-path.ts';
import { resolveOptions } from './settings.ts';

const sources = new WeakMap<Protocol, string>();

/**
 * A protocol whose nodes each run an unmodified Maelstrom program, on virtual time. This is not a security sandbox.
 *
 * @param path A JavaScript or TypeScript program for Node.js that speaks JSON lines on standard input and output.
 * @example const protocol = await maelstromProtocol('./node.js', { workload: 'lin-kv' });
 */
export async function maelstromProtocol(path: string, options?: MaelstromOptions): Promise<Protocol> {
  const [{ loadProgram }, { protocolOf }] = await Promise.all([
    import('../sim/maelstrom/bundle.ts'),
    import('../protocols/maelstrom/protocol.ts'),
  ]);
  const plain = protocolOf(await loadProgram(path));
  const protocol = { ...plain, options: resolveOptions(plain, options ?? {}) };
  sources.set(protocol, maelstromSource(path));
  return protocol;
}

/** If `maelstromProtocol` made the protocol: the source by which another thread or process finds its program. */
export function hostedSource(protocol: Protocol): string | undefined {
  return sources.get(protocol);
}
