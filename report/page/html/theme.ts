/** The colours, as CSS variables. Each text colour has a contrast of at least 4.5 on its theme's backgrounds. */
export const LIGHT =
  '--paper:#ffffff;--panel:#f4f6f8;--ink:#1b2026;--faint:#58616b;--rule:#c9d0d7;--accent:#0a58b8;--accent-wash:#e3eefc;' +
  '--bad:#b81d28;--bad-wash:#fdecec;--good:#166a31;--good-wash:#e4f5e9;--warn:#8a4b00;--warn-wash:#fdf2dc;--found:#ffd43b;';
export const DARK =
  '--paper:#0f1318;--panel:#191f27;--ink:#e5eaf0;--faint:#9ba6b2;--rule:#3a434e;--accent:#74b4ff;--accent-wash:#152a45;' +
  '--bad:#ff8d87;--bad-wash:#3a191c;--good:#6bd287;--good-wash:#142d1c;--warn:#f0b650;--warn-wash:#33270f;--found:#c9a92e;';

export const MONOSPACE = 'ui-monospace,Menlo,Consolas,"DejaVu Sans Mono","Liberation Mono",monospace';
