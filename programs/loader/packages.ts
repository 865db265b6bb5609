/** What a file's place says of the package that it belongs to. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { causeOf } from '../../history/input-error.ts';

/** The name under which the package that holds a file is installed. The user's own files have none. */
export function packageOf(path: string): string | undefined {
  return /^(?:.*[\\/])?node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)[\\/]/.exec(path)?.[1];
}

export function isInstalled(path: string): boolean {
  return packageOf(path) !== undefined;
}

/** The outermost `node_modules` that holds a file. */
export function installFolderOf(path: string): string | undefined {
  return /^.*?[\\/]node_modules(?=[\\/])/.exec(path)?.[0];
}

/** The nearest folder above a file that has a package.json, or else the file's own. */
export function findPackageFolder(file: string): string {
  for (let folder = dirname(file); !/[\\/]node_modules$/.test(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) return folder;
    if (dirname(folder) === folder) break;
  }
  return dirname(file);
}

/** The `type` in a package's package.json. */
export function readPackageType(folder: string): unknown {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')).type;
  } catch (error) {
    throw new Error(`its package.json cannot be read: ${causeOf(error)}`);
  }
}
