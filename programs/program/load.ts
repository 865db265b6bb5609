import type { Actor } from '../../sim/api/actor.ts';
import type { ProgramOptions } from './options.ts';

/**
 * An actor that runs an unchanged Node program on a simulated network, disk and clock. This is not a security sandbox.
 * Invariants see what its `snapshot` export gives as its state.
 *
 * @param file A JavaScript or TypeScript file, as a path or a `file:` URL.
 * @example const actor = await program(new URL('./server.js', import.meta.url), { env: ({ self }) => ({ SELF: self }) });
 */
export async function program<Snapshot = unknown>(
  file: string | { readonly href: string },
  options: ProgramOptions = {},
): Promise<Actor<Snapshot>> {
  const { programActor } = await import('./actor.ts');
  return (await programActor(file, options)) as Actor as Actor<Snapshot>;
}
