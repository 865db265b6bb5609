import { join } from 'node:path';
import { columns, counted, filled } from '../../history/words.ts';
import { seedsOf } from '../../search/soak/plan.ts';
import type { Soaked } from '../../search/soak/soak.ts';
import { LCOV_FILE } from '../../store/soak/coverage.ts';
import { spansText } from '../../store/soak/spans.ts';
import type { ProtocolSummary } from '../../store/soak/summary.ts';
import { messageLines } from '../story/layout.ts';
import { cautionsOf, evidenceOf, findingsOf, headline, savedText, scopeText, timeText } from './phrases.ts';

const MARGIN = '  ';
const GAP = '  ';

/** A soak's summary for a terminal. Sentences and lists are broken to fit `width`, and commands never are. */
export function soakLines({ dir, summary }: Soaked, width = Infinity): string[] {
  return [
    ...summary.protocols.flatMap((result) => [...protocolLines(result, dir, width - MARGIN.length), '']),
    ...(summary.gaps ?? []).map((gap) => `Gap: ${gap}.`),
    `${headline(summary)}. Verdict: ${summary.verdict}.`,
    ...(summary.status === 'interrupted' ? [`To carry on, repeat the command with --resume and --out ${dir}`] : []),
    ...(summary.protocols.some(({ coverage }) => coverage) ? [`Coverage: ${join(dir, LCOV_FILE)}`] : []),
    `Summary: ${join(dir, 'summary.html')}`,
  ];
}

function protocolLines(result: ProtocolSummary, dir: string, width: number): string[] {
  const findings = findingsOf(result).flatMap(({ property, isNew, extent, foundBy, firstSeed, shown: [run] }) => [
    `${property}${isNew ? ' (NEW)' : ''}: ${extent}, first at seed ${firstSeed}`,
    ...messageLines(`  ${run!.seed === firstSeed ? '' : `At seed ${run!.seed}: `}${run!.message}`, '    ').flatMap(
      (line) => filled(line.split(' '), width, '    '),
    ),
    ...(foundBy ? [`  ${foundBy}`] : []),
    `  Repeat it: ${run!.command}`,
    ...(run!.saved ? [`  ${savedText(run!)}: ${join(dir, run!.saved.dir)}`] : []),
  ]);
  const cautions = cautionsOf(result).flatMap((caution) => filled(`! ${caution}`.split(' '), width, '  '));
  const rows = evidenceOf(result);
  const indent = ' '.repeat(Math.max(...rows.map(([label]) => label.length)) + GAP.length);
  const evidence = columns(rows, GAP).flatMap((row) => filled(row.split(/(?<=[,;]) /), width, indent));
  return [
    `${result.protocol}: ${result.verdict}. ${scopeText(result)}`,
    ...[...findings, ...evidence, ...cautions].map((line) => MARGIN + line),
  ];
}

/** Says, before the first run, where the soak starts and where its results will be. */
export function openingLine({ dir, summary: { plan, protocols } }: Soaked): string {
  const [from, to] = seedsOf(plan);
  const seeds = plan.seeds === undefined ? `from seed ${from}` : `on ${spansText([[from, to]])}`;
  const length = plan.forMs === undefined ? '' : ` for ${timeText(plan.forMs / 1000)}`;
  const done = protocols.reduce((sum, { runs }) => sum + runs, 0);
  const resumed = done > 0 ? `, after ${counted(done, 'run')} already done` : '';
  return `Soaking ${counted(protocols.length, 'protocol')}${length} ${seeds}, into ${dir}${resumed}`;
}
