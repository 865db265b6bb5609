// A hash of the protocol's code and the engine's. Resuming, merging and queue workers compare it, so that results from
// different code are never added together.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Options } from '../../sim/api/protocol.ts';
import { partsOf } from '../../store/module-path.ts';
import type { ProtocolUnderTest } from '../../store/soak/result.ts';
import { loadExperiment } from '../../trial/experiment.ts';

/** The parts of Squall that decide how a seed's run goes and is judged. */
const ENGINE_FOLDERS = ['sim', 'nemesis', 'checkers', 'protocols', 'programs', 'maelstrom', 'history', 'trial'];

export interface ProtocolWithDigest extends ProtocolUnderTest {
  readonly digest: string;
}

export function withDigests(underTest: readonly ProtocolUnderTest[]): Promise<ProtocolWithDigest[]> {
  return Promise.all(
    underTest.map(async (tested) => ({ ...tested, digest: await digestOf(tested.spec.protocol, tested.spec.options) })),
  );
}

/** Equal on two machines whose protocol and engine have the same code, wherever the files are. */
export async function digestOf(source: string, options: Options = {}): Promise<string> {
  const hash = createHash('sha256');
  for (const folder of ENGINE_FOLDERS) {
    const root = fileURLToPath(new URL(`../../${folder}`, import.meta.url));
    const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.js'));
    for (const file of files.map((name) => name.replaceAll('\\', '/')).sort())
      hash.update(readFileSync(join(root, file)));
  }
  const { prefix, path } = partsOf(source);
  if (path === undefined) hash.update(source);
  else {
    const { codeOf } = await import('./module-code.ts');
    const code = await codeOf(path);
    hash.update(prefix).update(code);
    // A program is named by a path and not imported, so only the protocol itself knows which it runs.
    const mayRunPrograms = prefix === '' && /\bprogram\b/.test(code);
    for (const file of mayRunPrograms ? await programFiles(source, options) : []) hash.update(await codeOf(file));
  }
  return hash.digest('hex').slice(0, 16);
}

async function programFiles(protocol: string, options: Options): Promise<string[]> {
  const { layout } = await loadExperiment({ protocol, options });
  return [...new Set(layout.groups.flatMap(({ role }) => role.actor.hosting?.files ?? []))];
}
