// What a summary says of `--coverage`.
import { counted, grouped } from '../../history/words.ts';
import { filesOf, lineCounts, pointsOf } from '../../store/soak/coverage.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';

const MOST_HANDLERS_SHOWN = 40;

interface Share {
  readonly ran: number;
  readonly of: number;
}

interface Totals extends Record<'lines' | 'functions' | 'branches' | 'handlers', Share> {
  readonly runs: number;
  /** The handlers of errors that never ran. */
  readonly neverRan: readonly { readonly file: string; readonly line: number; readonly kind: string }[];
}

export function coverageTotals(result: ProtocolResult): Totals | undefined {
  if (!result.coverage) return undefined;
  const files = filesOf(result);
  const share = (counts: number[]): Share => ({ ran: counts.filter((count) => count > 0).length, of: counts.length });
  const shareOf = (kind: 'function' | 'branch' | 'handler'): Share =>
    share(files.flatMap(([, file]) => pointsOf(file, kind).map(({ count }) => count)));
  return {
    runs: result.coverage.runs,
    lines: share(files.flatMap(([, file]) => [...lineCounts(file).values()])),
    functions: shareOf('function'),
    branches: shareOf('branch'),
    handlers: shareOf('handler'),
    neverRan: files.flatMap(([path, file]) =>
      pointsOf(file, 'handler').flatMap(({ line, name, count }) => (count > 0 ? [] : { file: path, line, kind: name })),
    ),
  };
}

export function coverageText(result: ProtocolResult): string {
  const totals = coverageTotals(result);
  if (!totals) return '';
  const { lines, functions, branches, handlers, runs } = totals;
  const shares = Object.entries({ lines, functions, branches, 'error handlers': handlers });
  const text = shares.map(([name, { ran, of }]) => `${grouped(ran)} of ${grouped(of)} ${name}`).join(', ');
  return runs < result.runs ? `${text}; measured in ${counted(runs, 'run')}` : text;
}

export function coverageCautions(result: ProtocolResult): string[] {
  const handlers = (coverageTotals(result)?.neverRan ?? []).map(({ file, line, kind }) => `${file}:${line} (${kind})`);
  const more = handlers.splice(MOST_HANDLERS_SHOWN).length;
  const changed = filesOf(result).flatMap(([path, { digest }]) => (digest === '' ? path : []));
  return [
    handlers.length > 0 &&
      `Error handlers that never ran: ${handlers.join(', ')}${more > 0 ? `, and ${more} more, which --json lists` : ''}`,
    changed.length > 0 && `Left out of the coverage, since their text changed during the soak: ${changed.join(', ')}`,
  ].filter((caution) => typeof caution === 'string');
}
