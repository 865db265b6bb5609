import { resultJson } from '../report/soak/phrases.ts';
import { soakLines } from '../report/soak/text.ts';
import type { Soaked } from '../search/soak/soak.ts';
import { exitWith, print, printJson, warn } from './output.ts';

/** Prints the summary of `soak` or `merge`, and sets the exit status. */
export function printSoak(soaked: Soaked, asJson: boolean): void {
  const { dir, summary } = soaked;
  exitWith(summary.verdict);
  if (asJson) {
    for (const gap of summary.gaps ?? []) warn(`Gap: ${gap}.`);
    for (const result of summary.protocols) printJson(resultJson(result, dir));
  } else print(soakLines(soaked, process.stdout.columns || Infinity));
}
