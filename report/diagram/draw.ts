/** Draws one laid-out diagram as SVG elements: its heading, lanes, faults, labels and notes. */
import { type Content, html, type Markup } from '../page/html/markup.ts';
import { type Frame, laneX } from './frame.ts';
import { LABEL_PADDING_PX } from './labels.ts';
import { eventY, type Layout, middleY, notesY, type Viewport } from './layout.ts';
import { type FaultSpan, hasNote, isRinged } from './scene.ts';
import { circle, diamond, lineY, path, rect, text } from './shapes.ts';
import { type StepAddress, withStepLinks } from './step-links.ts';
import { clip, LINE_PX, widthPx } from './text.ts';
import { drawWire } from './wires.ts';

export function headingHeight({ uprightNames }: Frame): number {
  return uprightNames === undefined ? 2 * LINE_PX + 8 : uprightNames + LINE_PX + 12;
}

/** The names of the columns, and of each lane under that of its role. */
export function drawHeading({ scene: { lanes }, frame }: Layout): Content {
  const { spacing, uprightNames } = frame;
  const y = headingHeight(frame) - 11;
  const roles = lanes.map(({ role }, at) => {
    if (lanes[at - 1]?.role === role) return undefined;
    const room = lanes.filter((lane) => lane.role === role).length * spacing;
    return text(frame.lanesLeft + at * spacing + room / 2, 10, clip(role, room - 4), 'middle quiet');
  });
  const names = lanes.map(({ id }, at) => {
    if (uprightNames === undefined) return text(laneX(frame, at), y, clip(id, spacing - 4), 'middle strong');
    const name = text(0, 0, clip(id, uprightNames), 'strong');
    return html`<g transform="translate(${laneX(frame, at)} ${y + 7}) rotate(-90)">${name}</g>`;
  });
  return [
    text(frame.stepRight, y, 'step', 'end quiet'),
    frame.timeRight !== undefined && text(frame.timeRight, y, 'ms', 'end quiet'),
    !frame.hasNotesBelow && text(frame.notesLeft, y, 'what changed', 'quiet'),
    roles,
    names,
  ];
}

/**
 * All that shows in a viewport, from back to front. The message of the `chosen` row stands out. With `addressOf`, the
 * steps that a row mentions are links.
 */
export function drawRows(layout: Layout, viewport: Viewport, chosen?: number, addressOf?: StepAddress): Content {
  const { scene, frame, boxes } = layout;
  const shown = boxes.flatMap(({ top, height, isFolded }, at) =>
    !isFolded && top + height > viewport.top && top < viewport.bottom ? [at] : [],
  );
  return [
    shown.map((at) => rect(0, boxes[at]!.top, frame.width, boxes[at]!.height, backdropOf(layout, at))),
    scene.lanes.map((_, lane) => path(`M${laneX(frame, lane)} ${viewport.top}V${viewport.bottom}`, 'lane')),
    scene.spells.map((span) => drawFaultSpan(layout, span, viewport)),
    // The unusual messages go last, so that a shared thread shows them.
    [false, true].map((isOdd) =>
      scene.rows.map((row, at) => Boolean(row.origin?.remark) === isOdd && drawWire(layout, at, viewport)),
    ),
    chosen !== undefined && html`<g class="choice">${drawWire(layout, chosen, viewport)}</g>`,
    shown.map(
      (at) =>
        html`<g data-row="${at}">${[drawLabel, drawMark, drawMargins].map((draw) => draw(layout, at, addressOf))}</g>\n`,
    ),
  ];
}

function backdropOf({ scene, boxes }: Layout, at: number): string {
  const row = scene.rows[at]!;
  if (hasNote(row, 'violation')) return 'wash-violation';
  if (hasNote(row, 'difference')) return 'wash-difference';
  return boxes[at]!.isStriped ? 'stripe' : 'paper';
}

function drawFaultSpan(
  layout: Layout,
  { kind, lane, firstRow, lastRow }: FaultSpan,
  viewport: Viewport,
): Markup | undefined {
  const { frame, boxes } = layout;
  // A span that goes on beyond the viewport is cut just outside it, where its edge cannot be seen.
  const top = Math.max(firstRow < 0 ? -Infinity : eventY(layout, firstRow), viewport.top - 2);
  const bottom = Math.min(lastRow < boxes.length ? eventY(layout, lastRow) : Infinity, viewport.bottom + 2);
  if (top >= bottom) return undefined;
  if (lane === undefined)
    return path(`M${frame.lanesLeft - 3} ${top}V${bottom}M${frame.lanesRight + 3} ${top}V${bottom}`, kind);
  const x = laneX(frame, lane);
  return kind === 'down' ? path(`M${x} ${top}V${bottom}`, kind) : rect(x - 3, top, 6, bottom - top, kind);
}

/** The mark where a message arrives: hollow if it had no effect, a diamond if the history records it, or else a dot. */
function drawMark(layout: Layout, at: number): Content {
  const row = layout.scene.rows[at]!;
  if (row.kind !== 'message') return undefined;
  const x = laneX(layout.frame, row.lanes[0]!);
  const y = eventY(layout, at);
  return [
    hasNote(row, 'fact') ? diamond(x, y) : circle(x, y, 3.5, hasNote(row, 'idle') ? 'dot idle' : 'dot'),
    isRinged(row) && circle(x, y, 9, 'ring'),
  ];
}

function drawLabel(layout: Layout, at: number, addressOf?: StepAddress): Content {
  const row = layout.scene.rows[at]!;
  const { lines, left, width, rise } = layout.boxes[at]!.label;
  const height = lines.length * LINE_PX;
  const y = eventY(layout, at) - rise;
  const { lanesLeft, lanesRight } = layout.frame;
  const isTrouble = row.kind === 'fault' || (row.kind === 'band' && row.step > 0);
  const style = row.origin?.remark ? 'odd' : isTrouble ? 'fault' : '';
  return [
    row.kind === 'band' && isTrouble && path(`M${lanesLeft - 3} ${y}H${lanesRight + 3}`, 'partition'),
    row.origin
      ? rect(left, y - height / 2, width, height, backdropOf(layout, at))
      : rect(
          left,
          y - height / 2 - 2,
          width,
          height + 4,
          isTrouble ? 'trouble' : row.kind === 'aside' ? 'local aside' : 'local',
          isTrouble ? 0 : 6,
        ),
    linked(lines, row.origin?.remark ? addressOf : undefined).map((line, index) =>
      text(left + LABEL_PADDING_PX, lineY(y, index, lines.length), line, style),
    ),
  ];
}

function drawMargins(layout: Layout, at: number, addressOf?: StepAddress): Content {
  const { scene, frame, boxes } = layout;
  const row = scene.rows[at]!;
  const { notes } = boxes[at]!;
  const y = middleY(layout, at);
  const lines = linked(
    notes.map((note) => note.text),
    addressOf,
  );
  return [
    row.isStep && text(frame.stepRight, y, String(row.step), 'end strong'),
    frame.timeRight !== undefined && text(frame.timeRight, y, String(row.timeMs), 'end quiet'),
    notes.map((note, index) => {
      const noteY = lineY(notesY(layout, at), index, notes.length);
      return [
        frame.hasNotesBelow &&
          rect(frame.notesLeft, noteY - LINE_PX / 2, widthPx(note.text), LINE_PX, backdropOf(layout, at)),
        text(frame.notesLeft, noteY, note.tone === 'involved' ? lines[index] : note.text, note.tone),
      ];
    }),
  ];
}

function linked(lines: readonly string[], addressOf: StepAddress | undefined): Content[] {
  return lines.map((line, at) => (addressOf ? withStepLinks(line, addressOf, lines[at - 1]) : line));
}
