import type { Verdict } from '../history/verdict.ts';
import { wantsColour, withColour } from '../report/terminal/colour.ts';
import { terminalText } from '../report/terminal/terminal-text.ts';
import { ndjsonLine } from '../store/ndjson.ts';

export const EXIT_STATUS = { valid: 0, invalid: 1, badInput: 2, unknown: 3 } as const;

/** A command's thread cannot tell where its output goes, so it is told. */
export const output = { hasColour: wantsColour(Boolean(process.stdout.isTTY)) };

/** Writes results to standard output. Control characters in them are shown, not obeyed. */
export function print(lines: string | readonly string[]): void {
  const safe = [lines].flat().map(terminalText);
  process.stdout.write(`${(output.hasColour ? safe.map(withColour) : safe).join('\n')}\n`);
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
