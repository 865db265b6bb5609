/** Draws a message's arrow, from the step that sent it to the row where it arrives or is lost. */
import type { Content } from '../page/html/markup.ts';
import { laneX } from './frame.ts';
import { eventY, type Layout, type Viewport } from './layout.ts';
import { cross, path, tip } from './shapes.ts';

const BEND_PX = 6;
/** An arrowhead stops this far from the middle of its lane, to leave room for the mark there. */
const STANDOFF_PX = 4;

/** The path of the message that ends in a row, if any of it shows in the viewport. */
export function drawWire(layout: Layout, at: number, viewport: Viewport): Content {
  const { kind, origin, lanes } = layout.scene.rows[at]!;
  if (!origin || layout.boxes[at]!.isFolded) return undefined;
  const sentY = origin.row < 0 ? -Infinity : eventY(layout, origin.row);
  const y = eventY(layout, at);
  if (y < viewport.top - BEND_PX || sentY > viewport.bottom) return undefined;

  const threadX = layout.boxes[at]!.threadX!;
  const senderX = laneX(layout.frame, origin.lane);
  const targets = lanes.map((lane) => laneX(layout.frame, lane));
  const heading = Math.sign(targets[0]! - threadX);
  const endX = (heading > 0 ? Math.max(...targets) : Math.min(...targets)) - heading * STANDOFF_PX;
  const bend = Math.min(BEND_PX, Math.abs(endX - threadX));
  const leaves = sentY < viewport.top ? `M${threadX} ${viewport.top}` : `M${senderX} ${sentY}L${threadX} ${sentY + 9}`;
  const arrives =
    y > viewport.bottom + BEND_PX ? `V${viewport.bottom}` : `V${y - bend}q0 ${bend} ${heading * bend} ${bend}H${endX}`;
  if (kind === 'lost') return [path(leaves + arrives, 'wire lost'), targets.map((x) => cross(x, y))];
  const style = `${origin.remark ? 'odd' : ''} ${origin.isDuplicate ? 'again' : ''}`.trim();
  return [path(leaves + arrives, `wire ${style}`), tip(endX, y, heading, style)];
}
