// A hash of the protocol's code and the engine's. Resuming, merging and queue workers compare it, so that results from
// different code are never added together.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ADAPTERS, partsOf } from '../../store/module-path.ts';
import type { LoadedProtocol } from './protocol-under-test.ts';

/** The parts of Squall that decide how a seed's run goes and is judged. */
const ENGINE_FOLDERS = ['sim', 'nemesis', 'checkers', 'protocols', 'programs', 'history', 'trial'];

export interface ProtocolWithDigest extends LoadedProtocol {
  readonly digest: string;
}

export function withDigests(underTest: readonly LoadedProtocol[]): Promise<ProtocolWithDigest[]> {
  return Promise.all(
    underTest.map(async (tested) => ({ ...tested, digest: await digestOf(tested.spec.protocol, tested.programFiles) })),
  );
}

/** The digest is equal on two machines whose protocol and engine have the same code, wherever the files are. */
export async function digestOf(source: string, programFiles: readonly string[] = []): Promise<string> {
  const hash = createHash('sha256');
  for (const folder of [...ENGINE_FOLDERS, ...ADAPTERS.map((adapter) => adapter.folder)]) {
    const root = fileURLToPath(new URL(`../../${folder}`, import.meta.url));
    const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.js'));
    for (const file of files.map((name) => name.replaceAll('\\', '/')).sort())
      hash.update(readFileSync(join(root, file)));
  }
  const { adapter, prefix, path } = partsOf(source);
  if (path === undefined) hash.update(source);
  else {
    const { bundleCode } = await import('./module-code.ts');
    hash.update(prefix);
    // An adapter's path is that of its program.
    for (const file of adapter ? [path] : [path, ...programFiles]) hash.update(await bundleCode(file));
  }
  return hash.digest('hex').slice(0, 16);
}
