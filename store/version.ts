// The version and location of the installed package. Each stored format has its own version, in its own file.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

// The package refers to itself by name, which works from the source and from the build.
const require = createRequire(import.meta.url);

export const VERSION: string = require('squall-sim/package.json').version;

/** The path of one of the package's own files. */
export function packagePath(path: string): string {
  return join(dirname(require.resolve('squall-sim/package.json')), path);
}
