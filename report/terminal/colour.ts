import type { Verdict } from '../../history/verdict.ts';

/** Green, red and yellow. */
const COLOURS: Readonly<Record<Verdict, number>> = { valid: 32, invalid: 31, unknown: 33 };
/** A heading gives its verdict after a colon. Details are indented, and a story's lines start with a step's number. */
const HEADING = /^(?!\s|\d+ {2}|Step \d)(.*?: )(valid|invalid|unknown)(?=$|[.,](?: |$)| \()/;
const TABLE_ROW = /^verdict(?: +(?:valid|invalid|unknown))+$/;

/** As in Node itself, FORCE_COLOR outranks NO_COLOR, and both outrank the kind of stream. */
export function wantsColour(isTerminal: boolean, env: NodeJS.ProcessEnv = process.env): boolean {
  if (env.FORCE_COLOR !== undefined) return ['', '1', '2', '3', 'true'].includes(env.FORCE_COLOR);
  return isTerminal && !env.NO_COLOR && env.TERM !== 'dumb';
}

/** Colours the verdicts in a line of results. It comes after `terminalText`, so that users' text can add no colour. */
export function withColour(line: string): string {
  if (TABLE_ROW.test(line)) return line.replace(/valid|invalid|unknown/g, painted);
  return line.replace(HEADING, (_, subject: string, verdict: string) => subject + painted(verdict));
}

function painted(verdict: string): string {
  return `\u001b[1;${COLOURS[verdict as Verdict]}m${verdict}\u001b[0m`;
}
