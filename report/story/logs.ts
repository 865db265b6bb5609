/** Words a line that a program logged. A structured line is told by its level and its message. */
import { stripVTControlCharacters } from 'node:util';
import { isRecord } from '../../history/plain-data.ts';
import { jsonOf } from '../../programs/host/content.ts';
import { cut, shortenIds, valueText } from './values.ts';

const LONGEST_MESSAGE = 200;
const LONGEST_FIELDS = 80;
/** The story already says when and where a line was logged. */
const ROUTINE_FIELDS = new Set(
  'time timestamp @timestamp ts pid hostname name v level severity msg message stack'.split(' '),
);
/** These are the levels of the loggers that number them in tens. */
const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];

/** Joins the lines of an object that was printed over several: those that are indented, and its closing bracket. */
export function entriesOf<Line extends { readonly node: string; readonly text: string }>(
  lines: readonly Line[] = [],
): Line[] {
  const entries: Line[] = [];
  for (const line of lines) {
    const last = entries.at(-1);
    if (last?.node !== line.node || !/^[\s\]}]/.test(line.text)) entries.push(line);
    else entries[entries.length - 1] = { ...last, text: `${last.text} ${line.text.trim()}` };
  }
  return entries;
}

export function logText(line: string): string {
  const text = stripVTControlCharacters(line).trim();
  const entry = jsonOf(text);
  const error = isRecord(entry) ? (entry.err ?? entry.error) : undefined;
  const cause = isRecord(error) ? error.message : error;
  const message = isRecord(entry) ? (entry.msg ?? entry.message ?? cause) : undefined;
  if (!isRecord(entry) || typeof message !== 'string') return `logs "${cut(shortenIds(text), LONGEST_MESSAGE)}"`;
  const given = entry.level ?? entry.severity;
  const level = typeof given === 'number' ? LEVELS[given / 10 - 1] : given;
  const rest = Object.entries(entry).flatMap(([name, value]) => {
    if (value === error) return cause === message ? [] : [[name, cause ?? value]];
    return ROUTINE_FIELDS.has(name) || isRecord(value) ? [] : [[name, value]];
  });
  const fields = rest.length > 0 ? ` ${valueText(Object.fromEntries(rest), LONGEST_FIELDS)}` : '';
  const label = typeof level === 'string' && level.toLowerCase() !== 'info' ? `${level.toLowerCase()} ` : '';
  return shortenIds(`logs ${label}"${cut(message, LONGEST_MESSAGE)}"${fields}`);
}
