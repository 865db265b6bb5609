import { createRequire } from 'node:module';

/** Squall's own version. The package refers to itself by name, which works from the source and from the build. */
export const VERSION: string = createRequire(import.meta.url)('squall-sim/package.json').version;
