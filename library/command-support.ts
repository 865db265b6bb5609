/** What the command line needs before it calls the library. Every command loads this, even for `--help`: keep it light. */

export { maelstromSource } from '../programs/maelstrom/source.ts';
export { SIZE_OPTIONS } from '../search/trial/command-line.ts';
export type { Settings } from '../search/trial/settings.ts';
export { isPath } from '../store/module-path.ts';
export { DEFAULT_MAX_STEPS } from '../store/spec.ts';
export { VERSION } from '../store/version.ts';

/**
 * Runs `work` with a signal that stops it early. The library wraps only the search in this, so that Ctrl-C still ends
 * the process while a user's module is loading.
 */
export type Interruptible = <Result>(work: (signal: AbortSignal) => Promise<Result>) => Promise<Result>;
