import { join } from 'node:path';
import { isMissingModule, locateSource, moduleFrom } from '../module-path.ts';
import { defaultFolder, folderName } from './folder.ts';
import { readRunRecord } from './record.ts';

interface Tested {
  readonly protocol: { readonly name: string };
  readonly spec: { readonly protocol: string };
}

/**
 * `runs/<protocol>/<label>`, unless that holds a run of another file whose protocol has the same name, as any two
 * `index.js` do. The folder is then named for the file's path, so that neither run replaces the other.
 */
export function folderFor({ protocol, spec }: Tested, label: string): string {
  const usual = defaultFolder(protocol.name, label);
  const path = moduleFrom('.', spec.protocol);
  if (path === undefined || !holdsOtherModule(usual, path)) return usual;
  return join('runs', folderName(path.replace(/^\.\//, '')), folderName(label));
}

function holdsOtherModule(dir: string, path: string): boolean {
  try {
    const { protocol, module } = readRunRecord(dir);
    const other = locateSource(protocol, dir, module);
    return !isMissingModule(other) && moduleFrom('.', other) !== path;
  } catch {
    // There is no run there, or none that could still be read.
    return false;
  }
}
