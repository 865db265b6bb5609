/** The text of `console.table`. */
import { inspection } from './internal/inspect.ts';

type Row = ReadonlyMap<string, string>;

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const widthOf = (text: string): number => [...inspection().stripVTControlCharacters(text)].length;

function cell(value: unknown): string {
  const depth = isObject(value) && !Array.isArray(value) && Object.keys(value).length > 2 ? -1 : 0;
  return inspection().inspect(value, { depth, maxArrayLength: 3, breakLength: Infinity });
}

export function table(data: object, wanted?: readonly string[]): string {
  if (data instanceof Map || data instanceof Set) {
    const rows = [...data.entries()].map(([key, value], at) => [
      `${at}`,
      ...(data instanceof Map ? [cell(key)] : []),
      cell(value),
    ]);
    return draw(['(iteration index)', ...(data instanceof Map ? ['Key'] : []), 'Values'], rows);
  }
  const entries = Object.entries(data);
  const fieldsOf = (item: unknown): Row =>
    new Map(Object.entries(isObject(item) ? item : {}).map(([key, value]) => [key, cell(value)]));
  const fields = entries.map(([, item]) => fieldsOf(item));
  const names = wanted ?? fields.flatMap((row) => [...row.keys()]);
  // As keys of an object, the columns that are numbers come first.
  const columns = Object.keys(Object.fromEntries(names.map((name) => [name, true])));
  const hasValues = !wanted && entries.some(([, item]) => !isObject(item));
  const rows = entries.map(([index, item], at) => [
    index,
    ...columns.map((name) => fields[at]!.get(name) ?? ''),
    ...(hasValues ? [isObject(item) ? '' : cell(item)] : []),
  ]);
  return draw(['(index)', ...columns, ...(hasValues ? ['Values'] : [])], rows);
}

function draw(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = head.map((name, at) => rows.reduce((most, row) => Math.max(most, widthOf(row[at]!)), widthOf(name)));
  const rule = ([left, middle, right]: string): string =>
    left + widths.map((width) => '─'.repeat(width + 2)).join(middle) + right;
  const line = (row: readonly string[]): string =>
    `│ ${row.map((text, at) => text + ' '.repeat(widths[at]! - widthOf(text))).join(' │ ')} │`;
  return [rule('┌┬┐'), line(head), rule('├┼┤'), ...rows.map(line), rule('└┴┘')].join('\n');
}
