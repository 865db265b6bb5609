import { MONOSPACE } from '../page/html/theme.ts';
import { FONT_PX } from './text.ts';

/** The CSS of every drawing. Colour is never the only signal: each also has its own shape, dash or word. */
export const DRAWING_CSS = `
text{font:${FONT_PX}px ${MONOSPACE};fill:var(--ink);white-space:pre}
text.middle{text-anchor:middle}
text.end{text-anchor:end}
text.strong,text.fact{font-weight:700}
text.quiet,text.send,text.idle{fill:var(--faint)}
text.fault,text.odd{fill:var(--warn)}
text.involved{fill:var(--bad)}
text.violation{fill:var(--bad);font-weight:700}
text.difference{fill:var(--accent);font-weight:700}
.paper{fill:var(--paper)}
.stripe{fill:var(--panel)}
.wash-violation{fill:var(--bad-wash)}
.wash-difference{fill:var(--accent-wash)}
.lane{stroke:var(--rule);stroke-width:2}
.wire{fill:none;stroke:var(--faint);stroke-width:1.2}
.wire.odd{stroke:var(--warn);stroke-width:2}
.wire.again{stroke-dasharray:7 3}
.wire.lost{stroke-dasharray:2 3}
.tip{fill:var(--faint)}
.tip.odd{fill:var(--warn)}
.cross{fill:none;stroke:var(--warn);stroke-width:2}
.dot{fill:var(--ink)}
.dot.idle{fill:var(--paper);stroke:var(--ink);stroke-width:1.2}
.ring{fill:none;stroke:var(--bad);stroke-width:2}
.local{fill:var(--paper);stroke:var(--ink)}
.local.aside{stroke:var(--faint);stroke-dasharray:2 2}
.trouble{fill:var(--warn-wash);stroke:var(--warn)}
.down{stroke:var(--warn);stroke-width:7;stroke-dasharray:2 3}
.paused{fill:var(--paper);stroke:var(--warn);stroke-width:1.5}
.partition{fill:none;stroke:var(--warn);stroke-width:1.5;stroke-dasharray:9 4}
`;
