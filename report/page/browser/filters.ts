/** Which rows a reader wants: those of one node, and those that hold some text. */
import type { Row, Scene } from '../../diagram/scene.ts';

/** A node's own steps, the messages to or from it that were lost, and whatever befalls the whole cluster. */
export function concerns({ lanes }: Scene, row: Row, node: string): boolean {
  const involved = row.kind === 'lost' ? [...row.lanes, row.origin!.lane] : row.lanes;
  return involved.length === 0 || involved.some((lane) => lanes[lane]!.id === node);
}

/** Whether a row or its details hold `text`, in any case. State counts only where it changed, or most rows would match. */
export function mentions({ label, origin, notes, detail }: Row, text: string): boolean {
  const wanted = text.toLowerCase();
  const texts = [
    [label, origin?.remark, detail.sentence, detail.payload],
    notes.flatMap((note) => [note.text, note.more]),
    detail.effects.flatMap((effect) => [effect.text, effect.fate, effect.data]),
    (detail.state ?? []).map(([name, , after]) => after && `${name}=${after}`),
  ];
  return texts.flat().some((one) => one?.toLowerCase().includes(wanted));
}
