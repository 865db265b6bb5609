import { sumOf } from '../../history/lists.ts';
import type { ProtocolSummary, SoakSummary } from '../../store/soak/summary.ts';
import { type Content, html, type Markup } from '../page/html/markup.ts';
import { cautionsOf, evidenceOf, findingsOf, savedText, scopeText } from './phrases.ts';

/** junit.xml: a suite for each protocol, with a failed case for each broken property. `unknown` is an error. */
export function soakJunit({ protocols, startedAt }: SoakSummary): string {
  return html`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="squall soak" ${totals(protocols)}>
${protocols.map((result) => suite(result, startedAt))}</testsuites>
`.source;
}

function totals(results: readonly ProtocolSummary[]): Markup {
  const tests = sumOf(results, ({ groups }) => Math.max(groups.length, 1));
  const failures = sumOf(results, ({ groups }) => groups.length);
  const errors = sumOf(results, ({ verdict }) => Number(verdict === 'unknown'));
  const seconds = sumOf(results, (result) => result.seconds);
  return html`tests="${tests}" failures="${failures}" errors="${errors}" time="${seconds.toFixed(3)}"`;
}

function suite(result: ProtocolSummary, startedAt: string): Markup {
  const { protocol, reason, seconds, groups } = result;
  const time = (seconds / Math.max(groups.length, 1)).toFixed(3);
  const testCase = (name: string, outcome: Content): Markup =>
    html`    <testcase classname="${protocol}" name="${name}" time="${time}">${outcome}</testcase>\n`;
  const failed = findingsOf(result).map(({ property, isNew, extent, foundBy, shown }) => {
    const details = shown.flatMap((run) => [
      ...`Seed ${run.seed}: ${run.message}`.split('\n'),
      `  Repeat it: ${run.command}`,
      ...(run.saved ? [`  ${savedText(run)}: ${run.saved.dir}`] : []),
    ]);
    // The case keeps its name, since CI services follow a test from build to build by that.
    const novelty = isNew ? ' (NEW: the baseline did not break it)' : '';
    return testCase(
      property,
      html`<failure type="${property}" message="${extent} broke ${property}${novelty}">${lines(foundBy ? [...details, foundBy] : details)}</failure>`,
    );
  });
  const passed = testCase(
    'every property',
    reason && html`<error type="unknown" message="${reason}">${reason}</error>`,
  );
  const evidence = evidenceOf(result).map(([label, text]) => `${label}: ${text}`);
  return html`  <testsuite name="${protocol}" ${totals([result])} timestamp="${startedAt.slice(0, 19)}">
${failed.length > 0 ? failed : passed}    <system-out>${lines([scopeText(result), ...evidence, ...cautionsOf(result)])}</system-out>
  </testsuite>
`;
}

function lines(texts: readonly string[]): Markup[] {
  return texts.map((text) => html`${text}\n`);
}
