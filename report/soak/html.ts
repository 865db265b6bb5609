import { join } from 'node:path';
import { grouped } from '../../history/words.ts';
import { commandFor } from '../../search/soak/result.ts';
import { RUN_FILES } from '../../store/run/folder.ts';
import type { Kept, ProtocolSummary, SoakSummary } from '../../store/soak/summary.ts';
import { squallCommand } from '../../trial/command-line.ts';
import { type Content, html, type Markup, multiline } from '../page/html/markup.ts';
import { htmlPage, verdictBadge } from '../page/html/page.ts';
import {
  cautionsOf,
  evidenceOf,
  type FailingSeed,
  type Finding,
  findingsOf,
  headline,
  percent,
  scopeText,
} from './phrases.ts';

/** On a narrow screen each row of a `cards` table becomes a block, whose cells say what their columns were. */
const CSS = `
body{max-width:1200px}
h2{margin-top:32px}
h3{margin:18px 0 2px;font-size:14px}
table{margin:8px 0}
td,h2,h3,p{overflow-wrap:anywhere}
th,.number,.kind{white-space:nowrap}
.new{padding:0 6px;border-radius:4px;background:var(--bad);color:var(--paper);font-size:12px}
.caution{padding:4px 10px;border-left:3px solid var(--warn);background:var(--warn-wash)}
.command{display:block;margin-top:2px;color:var(--faint);user-select:all}
.runs{width:100%}
.runs td:last-child{width:100%}
.runs .shrunk td{padding-bottom:0;border-bottom:0}
tr:target{background:var(--accent-wash)}
@media (max-width:700px){
body{padding:12px}
.cards tr{display:flex;flex-wrap:wrap;gap:2px 14px;padding:6px 0;border-bottom:1px solid var(--rule)}
.cards,.cards tbody{display:block}
.cards thead,.cards td:empty{display:none}
.cards :is(th,td){padding:0;border:0;text-align:left}
.cards .shrunk{border-bottom:0}
.cards [data-name]::before{content:attr(data-name) " ";color:var(--faint)}
.cards td:last-child{width:100%}
}
`;

/** summary.html, for the folder `dir`. Its links are relative, so the folder can be moved or downloaded as a whole. */
export function soakHtml(summary: SoakSummary, dir = '.'): string {
  const body = html`<h1>${headline(summary)} ${verdictBadge(summary.verdict)}</h1>
<p class="faint">Began ${summary.startedAt.slice(0, 16).replace('T', ' ')} UTC, with Squall ${summary.squall}.
${summary.verdict === 'invalid' && 'The paths in its commands are relative to the folder that it was started in.'}</p>
${summary.gaps?.map((gap) => html`<p class="caution">Gap: ${gap}.</p>`)}
<table class="cards">
<thead><tr><th>Protocol</th><th>Verdict</th><th class="number">Runs</th><th class="number">Made progress</th><th class="number">Before the heal</th><th class="number">Failures</th><th>Broken</th></tr></thead>
<tbody>${summary.protocols.map(overviewRow)}</tbody>
</table>
${summary.protocols.map((result, at) => section(result, at, dir))}`;
  return htmlPage({ title: headline(summary), body, css: CSS });
}

function overviewRow(result: ProtocolSummary, at: number): Markup {
  const { protocol, verdict, runs, progressed, underFaults, failures } = result;
  const early = underFaults?.runs ? percent(underFaults.progressed / underFaults.runs) : 'not measured';
  const broken = findingsOf(result).map((finding, place) => html`${place > 0 && ', '}${propertyName(finding)}`);
  return html`<tr><td><a href="#protocol-${at}">${protocol}</a></td><td>${verdictBadge(verdict)}</td>
${figure('Runs', grouped(runs))}${figure('Made progress', percent(runs && progressed / runs))}
${figure('Before the heal', early)}${figure('Failures', grouped(failures))}<td data-name="Broken">${broken}</td></tr>`;
}

function figure(name: string, value: Content): Markup {
  return html`<td class="number" data-name="${name}">${value}</td>`;
}

function section(result: ProtocolSummary, at: number, dir: string): Markup {
  return html`<h2 id="protocol-${at}">${result.protocol} ${verdictBadge(result.verdict)}</h2>
<p class="faint">${scopeText(result)}</p>
${cautionsOf(result).map((caution) => html`<p class="caution">${caution}</p>`)}
${findingsOf(result).map((finding, place) => findingTable(result, finding, `first-${at}-${place}`, dir))}
<h3>What was tested</h3>
<table class="cards">${evidenceOf(result).map(([label, text]) => html`<tr><th scope="row">${label}</th><td>${text}</td></tr>`)}</table>`;
}

/** Each row is one run, and its command gives that run. The first failing seed has a row too, whose id is `firstId`. */
function findingTable(result: ProtocolSummary, finding: Finding, firstId: string, dir: string): Markup {
  const { shown, runs, firstSeed } = finding;
  const first = shown.find(({ seed }) => seed === firstSeed);
  const rows = shown.map((run) => seedRows(run, dir, run === first ? firstId : undefined));
  const unsaved = 'The first seed that broke it. Its run is not among those saved, but this command makes its report.';
  const firstRow = { seed: firstSeed, message: unsaved, command: commandFor(result, firstSeed) };
  const notes = [
    `${grouped(shown.length)} of ${grouped(runs)} shown${shown.length < runs ? ', the shortest' : ''}`,
    finding.foundBy,
  ];
  return html`<h3>${propertyName(finding)}: ${finding.extent}, first at <a href="#${firstId}">seed ${firstSeed}</a></h3>
<p class="faint">${notes.filter(Boolean).join('. ')}.</p>
<table class="cards runs"><thead><tr><th class="number">Seed</th><th>Run</th><th class="number">Steps</th><th>What broke, and how to repeat it</th></tr></thead>
<tbody>${rows}${!first && runRow(firstRow, 'whole', firstId)}</tbody></table>`;
}

/** A shrunk run is not the run that its seed gives, so each has a row and a command of its own. */
function seedRows({ saved, ...whole }: FailingSeed, dir: string, id?: string): Content {
  if (!saved?.isShrunk) return runRow({ ...whole, report: saved && reportPath(saved) }, 'whole', id);
  const command = squallCommand(['replay', join(dir, saved.dir).replace(/^-/, './-')]);
  return [runRow({ ...saved, command, report: reportPath(saved) }, 'shrunk', id), runRow(whole, 'whole')];
}

type RunRow = Omit<FailingSeed, 'steps'> & { readonly steps?: number; readonly report?: string };

function runRow({ seed, steps, message, command, report }: RunRow, kind: 'shrunk' | 'whole', id?: string): Markup {
  return html`<tr class="${kind}"${id && html` id="${id}"`}>${figure('Seed', report ? html`<a href="${report}">${seed}</a>` : seed)}
<td class="kind">${kind}</td>${figure('Steps', steps !== undefined && grouped(steps))}
<td><span class="lines">${multiline(message)}</span><code class="command">${command}</code></td></tr>`;
}

function reportPath({ dir }: Kept): string {
  return `${encodeURI(dir)}/${RUN_FILES.report}`;
}

function propertyName({ property, isNew }: Finding): Markup {
  return html`${property}${isNew && html` <span class="new">new</span>`}`;
}
