import { grouped } from '../../history/words.ts';
import { RUN_FILES } from '../../store/run/folder.ts';
import type { ProtocolSummary, SoakSummary } from '../../store/soak/summary.ts';
import { html, type Markup } from '../page/html/markup.ts';
import { htmlPage, verdictBadge } from '../page/html/page.ts';
import { cautionsOf, evidenceOf, type Finding, findingsOf, headline, percent, scopeText } from './phrases.ts';

const CSS = `
body{max-width:1200px}
h2{margin-top:32px}
h3{margin:14px 0 2px;font-size:14px}
table{margin:8px 0}
td,h2,h3{overflow-wrap:anywhere}
th,.number{white-space:nowrap}
.new{padding:0 6px;border-radius:4px;background:var(--bad);color:var(--paper);font-size:12px}
.caution{padding:4px 10px;border-left:3px solid var(--warn);background:var(--warn-wash)}
.command{user-select:all}
`;

/** summary.html. Its links are relative, so the folder can be moved or downloaded as a whole. */
export function soakHtml(summary: SoakSummary): string {
  const body = html`<h1>${headline(summary)} ${verdictBadge(summary.verdict)}</h1>
<p class="faint">Began ${summary.startedAt.slice(0, 16).replace('T', ' ')} UTC, with Squall ${summary.squall}</p>
${summary.gaps?.map((gap) => html`<p class="caution">Gap: ${gap}.</p>`)}
<table>
<tr><th>Protocol</th><th>Verdict</th><th class="number">Runs</th><th class="number">Made progress</th><th class="number">Before the heal</th><th class="number">Failures</th><th>Broken</th></tr>
${summary.protocols.map(overviewRow)}
</table>
${summary.protocols.map(section)}`;
  return htmlPage({ title: headline(summary), body, css: CSS });
}

function overviewRow(result: ProtocolSummary, at: number): Markup {
  const { protocol, verdict, runs, progressed, underFaults, failures } = result;
  const early = underFaults?.runs ? percent(underFaults.progressed / underFaults.runs) : 'not measured';
  const broken = findingsOf(result).map((finding, place) => html`${place > 0 && ', '}${propertyName(finding)}`);
  return html`<tr><td><a href="#protocol-${at}">${protocol}</a></td><td>${verdictBadge(verdict)}</td>
<td class="number">${grouped(runs)}</td><td class="number">${percent(runs && progressed / runs)}</td>
<td class="number">${early}</td><td class="number">${grouped(failures)}</td><td>${broken}</td></tr>`;
}

function section(result: ProtocolSummary, at: number): Markup {
  return html`<h2 id="protocol-${at}">${result.protocol} ${verdictBadge(result.verdict)}</h2>
<p class="faint">${scopeText(result)}</p>
${cautionsOf(result).map((caution) => html`<p class="caution">${caution}</p>`)}
${findingsOf(result).map(findingTable)}
<h3>What was tested</h3>
<table>${evidenceOf(result).map(([label, text]) => html`<tr><th scope="row">${label}</th><td>${text}</td></tr>`)}</table>`;
}

function findingTable(finding: Finding): Markup {
  const rows = finding.shown.map(({ seed, dir, steps, message, command }) => {
    const link = dir ? html`<a href="${encodeURI(dir)}/${RUN_FILES.report}">${seed}</a>` : seed;
    return html`<tr><td class="number">${link}</td><td class="number">${grouped(steps)}</td>
<td>${message}<br><code class="command">${command}</code></td></tr>`;
  });
  return html`<h3>${propertyName(finding)}: ${finding.extent}, first at seed ${finding.firstSeed}</h3>
${finding.foundBy && html`<p class="faint">${finding.foundBy}</p>`}
<table><tr><th class="number">Seed</th><th class="number">Steps</th><th>What broke, and how to repeat it</th></tr>${rows}</table>`;
}

function propertyName({ property, isNew }: Finding): Markup {
  return html`${property}${isNew && html` <span class="new">new</span>`}`;
}
