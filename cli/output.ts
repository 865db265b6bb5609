import type { Verdict } from '../history/verdict.ts';
import { terminalText } from '../report/terminal/terminal-text.ts';
import { ndjsonLine } from '../store/ndjson.ts';

export const EXIT_STATUS = { valid: 0, invalid: 1, badInput: 2, unknown: 3 } as const;

/** Writes results to standard output. Control characters in them are shown, not obeyed. */
export function print(lines: string | readonly string[]): void {
  process.stdout.write(`${[lines].flat().map(terminalText).join('\n')}\n`);
}

/** Writes one line of NDJSON to standard output. */
export function printJson(value: object): void {
  process.stdout.write(`${terminalText(ndjsonLine(value))}\n`);
}

/** Writes one line of progress, warning or error to standard error. */
export function warn(line: string): void {
  process.stderr.write(`${terminalText(line)}\n`);
}

export function exitWith(verdict: Verdict): void {
  process.exitCode = EXIT_STATUS[verdict];
}
