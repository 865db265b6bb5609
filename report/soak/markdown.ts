import { counted, grouped } from '../../history/words.ts';
import type { ProtocolSummary, SoakSummary } from '../../store/soak/summary.ts';
import { visibleText } from '../page/html/markup.ts';
import { cautionsOf, evidenceOf, findingsOf, headline, scopeText } from './phrases.ts';

/** summary.md, for a CI job's summary. It has no links, since the page that shows it does not hold the reports. */
export function soakMarkdown(summary: SoakSummary): string {
  const rows = summary.protocols.map((result) => {
    const { protocol, verdict, runs, failures } = result;
    const broken = findingsOf(result).map(({ property, isNew }) => plain(property) + (isNew ? ' (**new**)' : ''));
    return `| ${[plain(protocol), verdict, grouped(runs), grouped(failures), broken.join(', ')].join(' | ')} |`;
  });
  const blocks = [
    `## ${headline(summary)}. Verdict: ${summary.verdict}`,
    ...(summary.gaps ?? []).map((gap) => `> **Gap:** ${plain(gap)}.`),
    ['| Protocol | Verdict | Runs | Failures | Broken |', '|---|---|--:|--:|---|', ...rows].join('\n'),
    ...summary.protocols.flatMap(section),
  ];
  return `${blocks.join('\n\n')}\n`;
}

function section(result: ProtocolSummary): string[] {
  return [
    `### ${plain(result.protocol)}: ${result.verdict}`,
    scopeText(result),
    ...cautionsOf(result).map((caution) => `> ${plain(caution)}`),
    ...findingsOf(result).flatMap(({ property, extent, foundBy, shown: [run] }) => [
      `**Broke ${plain(property)}:** ${extent}. ${foundBy ? `${plain(foundBy)}. ` : ''}Seed ${run!.seed}, in ${counted(run!.steps, 'step')}: ${plain(run!.message)}`,
      `    ${visibleText(run!.command)}`,
    ]),
    evidenceOf(result)
      .map(([label, text]) => `- ${label}: ${plain(text)}`)
      .join('\n'),
  ];
}

/** Text that cannot become markup, a link, a mention or a table's edge. */
function plain(text: string): string {
  return visibleText(text).replace(/[\\`*_[\]<>|&~#@$]|:(?=\S)|(?<=www)\./g, '\\$&');
}
