import type { Verdict } from '../../../history/verdict.ts';
import { type Content, html, Markup } from './markup.ts';
import { DARK, LIGHT, MONOSPACE } from './theme.ts';

/** Whatever a page holds, it can load nothing and send nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

const BASE_CSS = `
:root{color-scheme:light;${LIGHT}}
:root:has(#theme:checked){color-scheme:dark;${DARK}}
@media (prefers-color-scheme:dark){
:root{color-scheme:dark;${DARK}}
:root:has(#theme:checked){color-scheme:light;${LIGHT}}
}
*{box-sizing:border-box}
[hidden]{display:none!important}
body{margin:0;padding:14px 20px;background:var(--paper);color:var(--ink);font:14px/1.45 system-ui,sans-serif}
h1{margin:0 0 6px;font-size:20px;overflow-wrap:anywhere}
h1::before{content:"";float:right;width:120px;height:1em}
h2{margin:20px 0 6px;font-size:16px}
p{margin:6px 0}
a{color:var(--accent)}
code,pre{font:12.5px/1.45 ${MONOSPACE};white-space:pre-wrap;overflow-wrap:anywhere}
table{border-collapse:collapse}
th,td{padding:4px 12px 4px 0;border-bottom:1px solid var(--rule);text-align:left;vertical-align:top}
th{color:var(--faint);font-weight:600}
:focus-visible{outline:2px solid var(--accent);outline-offset:1px}
.number{text-align:right;font-variant-numeric:tabular-nums}
.lines{white-space:pre-wrap}
.faint{color:var(--faint)}
.theme{position:absolute;top:16px;right:20px;color:var(--faint);font-size:13px}
.verdict{padding:1px 8px;border:1px solid;border-radius:4px;font-size:13px;font-weight:600;white-space:nowrap}
.verdict.valid{color:var(--good);background:var(--good-wash)}
.verdict.invalid{color:var(--bad);background:var(--bad-wash)}
.verdict.unknown{color:var(--warn);background:var(--warn-wash)}
`;

const VERDICT_SIGNS: Readonly<Record<Verdict, string>> = { valid: '✓', invalid: '✕', unknown: '?' };

const GENERATOR = '<meta name="generator" content="Squall">';

export const HTML_FORMAT = { extension: '.html', signature: GENERATOR };

export interface Page {
  readonly title: string;
  readonly body: Content;
  /** The project's own rules, never a user's text. They may use the variables of theme.ts. */
  readonly css?: string;
}

/** One HTML file that works offline. It follows the system's light or dark theme, and has a switch to the other. */
export function htmlPage({ title, body, css = '' }: Page): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
${new Markup(GENERATOR)}
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${new Markup(POLICY)}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(BASE_CSS + css)}</style>
</head>
<body>
<label class="theme"><input type="checkbox" id="theme"> Other theme</label>
${body}
</body>
</html>
`.source;
}

/** A verdict as a sign and a word, so that its colour is never needed. */
export function verdictBadge(verdict: Verdict): Markup {
  return html`<span class="verdict ${verdict}">${VERDICT_SIGNS[verdict]} ${verdict}</span>`;
}
